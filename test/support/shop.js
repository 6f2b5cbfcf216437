import { readFileSync } from "node:fs";
import { join } from "node:path";
import protobuf from "protobufjs";
import { bodyOf } from "./api.js";
import { codecOf } from "./grpc.js";

export const PROTOS = join(import.meta.dirname, "../protos");

export const SHOP_FILES = Object.fromEntries(
  ["shop/api.proto", "shop/money.proto"].map((name) => [name, readFileSync(join(PROTOS, name), "utf8")]),
);

const root = new protobuf.Root();
root.resolvePath = (_origin, target) => (target.startsWith("google/") ? target : join(PROTOS, target));
root.loadSync("shop/api.proto").resolveAll();

/** Call options for the methods of shop.Shop. Responses come in camelCase, as from any other client. */
export const ITEM = { codec: codecOf(root.lookupType("shop.Item")) };

export async function shopWorkspace(server, mocks = [], settings = {}) {
  const workspace = await server.workspace(settings);
  bodyOf(await workspace.post("/schemas", { files: SHOP_FILES }));
  await workspace.mock(mocks);
  return workspace;
}
