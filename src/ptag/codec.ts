import protobuf from "protobufjs/minimal.js";
import { invalid } from "../base/errors.js";
import { stringifyJson } from "../base/json.js";
import type { MethodCodec } from "../engine/protocol/codec.js";
import { ANY_SHAPE } from "../engine/protocol/shape.js";
import { EncodedResponse } from "../schema/struct/encoded-response.js";
import { enforceRequestDepth, parseJsonMessage } from "../schema/struct/json-text.js";

const FUNCTION_NAME_TAG = 10;
const PAYLOAD_TAG = 18;

/** A Python function's name, which no gRPC path can be mistaken for. */
export function isFunctionName(method: string): boolean {
  return /^[\p{ID_Start}_]\p{ID_Continue}{0,199}$/u.test(method);
}

function readEnvelope(bytes: Uint8Array): { name: string; payload: Uint8Array } | undefined {
  const reader = protobuf.Reader.create(bytes);
  const envelope = { name: "", payload: new Uint8Array() as Uint8Array };
  try {
    while (reader.pos < reader.len) {
      const tag = reader.uint32();
      if (tag === FUNCTION_NAME_TAG) envelope.name = reader.string();
      else if (tag === PAYLOAD_TAG) envelope.payload = reader.bytes();
      else return undefined;
    }
  } catch {
    return undefined;
  }
  return isFunctionName(envelope.name) ? envelope : undefined;
}

/** The codec of one function; with no name, that of the method that carries them all. */
export function ptagCodec(functionName?: string): MethodCodec {
  return {
    kind: "unary",
    isEnvelope: functionName === undefined,
    // Python's integers have no bound, so every JSON value stands as it is.
    requestShape: ANY_SHAPE,
    responseShape: ANY_SHAPE,
    emptyResponse: null,

    readRequest(bytes, limits) {
      const envelope = readEnvelope(bytes);
      if (!envelope) throw invalid("The request is not a PTAGRequest with a function's name");
      const args = envelope.payload.length === 0 ? [] : parseJsonMessage(envelope.payload, limits);
      if (!Array.isArray(args)) throw invalid("The payload of a PTAGRequest must be a JSON array of arguments");
      enforceRequestDepth(args, limits);
      return { json: { args }, format: "protobuf", method: envelope.name };
    },

    writeResponse(json) {
      const text = stringifyJson(json);
      const writer = protobuf.Writer.create()
        .uint32(FUNCTION_NAME_TAG)
        .string(functionName ?? "");
      return new EncodedResponse(text, writer.uint32(PAYLOAD_TAG).string(text).finish());
    },
  };
}
