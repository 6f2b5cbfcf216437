import { Type } from "@sinclair/typebox";
import { invalid } from "../../../base/errors.js";
import { type Json, type JsonObject, mapValues, pointerTo } from "../../../base/json.js";
import { AnyObject } from "../../../base/validation.js";
import { quote } from "../../../base/wording.js";
import { hasExpression } from "../../cel/template.js";
import {
  isReservedReplyName,
  METADATA_SHAPE,
  type Metadata,
  metadataBytes,
  valuesOf,
} from "../../protocol/metadata.js";
import { type ReplyDraft, stepKind } from "./step.js";

export const METADATA = stepKind({
  keys: {
    headers: Type.Optional(AnyObject("Response metadata: each name has a value or a list of values.")),
    trailers: Type.Optional(AnyObject("Metadata sent with the status.")),
  },
  isShared: true,
  holds: { headers: () => METADATA_SHAPE, trailers: () => METADATA_SHAPE },
  standIn: ({ headers, trailers }) => ({
    headers: headers && mapValues(headers, blankExpressions),
    trailers: trailers && mapValues(trailers, blankExpressions),
  }),

  compile(spec, draft) {
    if (spec.headers) {
      const headers = compileMetadata(spec.headers, "/headers", draft);
      draft.steps.push({ tag: "metadata", play: (call) => call.sendHeaders(headers) });
    }
    if (spec.trailers) {
      const trailers = compileMetadata(spec.trailers, "/trailers", draft);
      draft.steps.push({ tag: "metadata", play: (call) => call.setTrailers(trailers) });
    }
  },
});

function blankExpressions(value: Json): Json {
  if (Array.isArray(value)) return value.map(blankExpressions);
  return typeof value === "string" && hasExpression(value) ? "" : value;
}

function compileMetadata(source: JsonObject, pointer: string, draft: ReplyDraft): Metadata {
  const { protocol } = draft.target;
  if (protocol.lacksReplyMetadata) throw invalid(`A reply in ${protocol.name} has no ${pointer.slice(1)}`, pointer);
  const metadata = METADATA_SHAPE.literal(source, pointer) as Metadata;
  for (const key of Object.keys(source)) {
    const name = key.toLowerCase();
    const at = pointerTo(pointer, key);
    if (isReservedReplyName(name)) throw invalid(`${name} is reserved, and cannot be set by a mock`, at);
    const unsendable = valuesOf(metadata[name]).find((value) => /[^ -~]|^ | $/.test(value));
    if (unsendable !== undefined) {
      throw invalid(
        `${name} must be printable ASCII with no space at either end, but is ${quote(unsendable)}; ` +
          "for other text, use a name that ends in -bin and base64",
        at,
      );
    }
  }
  draft.metadataBytes.push({ pointer, bytes: metadataBytes(metadata) });
  return metadata;
}
