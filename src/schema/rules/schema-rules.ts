// All that a schema needs of this folder, which is loaded only when one has `buf.validate` rules.
export { keeperFor } from "./keeper.js";
export { requestCheck } from "./request-check.js";
