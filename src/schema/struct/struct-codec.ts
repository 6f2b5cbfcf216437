import { invalid, StubwireError } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject, mapValues, pointerTo, stringifyJson } from "../../base/json.js";
import { type Limits, overLimit } from "../../base/limits.js";
import { quote } from "../../base/wording.js";
import type { DecodedRequest, MethodCodec } from "../../engine/protocol/codec.js";
import type { Shape } from "../../engine/protocol/shape.js";
import { EncodedResponse } from "./encoded-response.js";
import { enforceRequestDepth, looksLikeJsonObject, parseJsonMessage, unwrapStruct } from "./json-text.js";
import { decodeStruct, encodeStruct, StructTooDeep } from "./struct-wire.js";

/** A value as a Struct holds it: every number a double. Refuses an integer that would change. */
export function asStructValue(value: Json, pointer: string): Json {
  if (typeof value === "bigint") {
    if (BigInt(Number(value)) === value) return Number(value);
    throw invalid(`A Struct's numbers are doubles, which cannot hold ${value} exactly; quote it: "${value}"`, pointer);
  }
  if (Array.isArray(value)) return value.map((item, index) => asStructValue(item, pointerTo(pointer, index)));
  return isJsonObject(value)
    ? mapValues(value, (member, key) => asStructValue(member, pointerTo(pointer, key)))
    : value;
}

export const STRUCT_SHAPE: Shape = {
  field: (key) => ({ name: key, shape: STRUCT_SHAPE }),
  element: () => STRUCT_SHAPE,
  literal: asStructValue,
};

/** The codec of every method that has no schema. */
export const STRUCT_CODEC: MethodCodec = {
  requestShape: STRUCT_SHAPE,
  responseShape: STRUCT_SHAPE,
  emptyResponse: {},

  readRequest(bytes, limits, format) {
    if (format === "json") return jsonRequest(parseJsonMessage(bytes, limits), limits);
    try {
      return { json: decodeStruct(bytes, limits.maxDepth), format: "protobuf" };
    } catch (error) {
      if (error instanceof StructTooDeep) {
        throw new StubwireError("too_large", overLimit(limits, "maxDepth", "The request is nested too deeply"));
      }
    }
    if (!looksLikeJsonObject(bytes)) {
      throw invalid(
        "The request is neither a google.protobuf.Struct nor JSON text. If the client was generated from a .proto " +
          "file, upload that schema: POST /api/v1/workspaces/{workspace_id}/schemas",
      );
    }
    const sent = parseJsonMessage(bytes, limits);
    return jsonRequest(unwrapStruct(sent) ?? sent, limits);
  },

  writeRequest: (json) => encodeStruct(json as JsonObject),
  readResponse: (bytes, limits) => STRUCT_CODEC.readRequest(bytes, limits).json,

  writeResponse(json, pointer) {
    const struct = asStruct(json, pointer);
    return new EncodedResponse(stringifyJson(struct), encodeStruct(struct));
  },
};

function asStruct(json: Json, pointer: string): JsonObject {
  if (!isJsonObject(json)) throw invalid(`A Struct message must be an object, but is ${quote(json)}`, pointer);
  return asStructValue(json, pointer) as JsonObject;
}

function jsonRequest(json: Json, limits: Limits): DecodedRequest {
  enforceRequestDepth(json, limits);
  return { json: asStruct(json, ""), format: "json" };
}
