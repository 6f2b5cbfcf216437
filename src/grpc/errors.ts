import { invalid } from "../base/errors.js";
import { depthOf } from "../base/json.js";
import { enforce } from "../base/limits.js";
import { CODE_NAMES, Code, codeName, parseCode } from "../base/status.js";
import { quote, suggest } from "../base/wording.js";
import type { Catalog } from "../engine/protocol/catalog.js";
import { STATUS_DETAILS_TRAILER, valuesOf } from "../engine/protocol/metadata.js";
import type { ErrorFormat } from "../engine/protocol/protocol.js";
import { encodeStatusMessage } from "../net/grpc-headers.js";
import type { ProtoSchema } from "../schema/proto-schema.js";

/** gRPC's errors: a code, a message, and details that travel in a trailer as a `google.rpc.Status`. */
export function grpcErrors(schemaOf: (catalog: Catalog) => ProtoSchema): ErrorFormat {
  return {
    anyCode: "UNKNOWN",
    detailShape: (catalog) => schemaOf(catalog).detailShape(),

    compile({ code, message = "", details = [] }, catalog, limits) {
      const status = { code: errorCodeOf(code), message };
      const messageBytes = encodeStatusMessage(message).length;
      if (details.length === 0) return { status, messageBytes };
      enforce(limits, "maxDepth", depthOf(details) - 1, "A detail is nested", { pointer: "/error/details" });
      const { text, base64 } = schemaOf(catalog).encodeDetails(status, details, "/error");
      return { status: { ...status, detailsText: text }, trailers: { [STATUS_DETAILS_TRAILER]: base64 }, messageBytes };
    },

    toSpec({ code, message }, trailers, catalog) {
      const [base64] = valuesOf(trailers[STATUS_DETAILS_TRAILER]);
      const details = base64 === undefined ? undefined : schemaOf(catalog).decodeDetails(base64);
      return { code: codeName(code), message, details };
    },
  };
}

function errorCodeOf(given: number | string): number {
  const code = parseCode(given);
  if (code !== undefined && code !== Code.OK) return code;
  const hint = typeof given === "string" ? `; ${suggest(given, CODE_NAMES.slice(1))}` : "";
  throw invalid(`code must be 1 to 16 or the name of one, but is ${quote(given)}${hint}`, "/error/code");
}
