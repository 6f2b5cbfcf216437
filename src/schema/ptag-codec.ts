// Python's mmar-ptag sends every function call through one gRPC method, with its arguments as JSON.
import protobuf from "protobufjs/minimal.js";
import type { MethodCodec, Shape } from "../engine/catalog.js";
import { invalid } from "../engine/errors.js";
import { stringifyJson } from "../engine/json.js";
import { isPtagFunction } from "../engine/method-name.js";
import { encodeFile, type ProtoFile } from "./descriptors.js";
import { EncodedResponse } from "./encoded-response.js";
import { enforceRequestDepth, parseJsonMessage } from "./json-text.js";

export const PTAG_SERVICE = "PTAGService";
export const PTAG_METHOD = `/${PTAG_SERVICE}/Invoke`;

const FUNCTION_NAME_TAG = 10;
const PAYLOAD_TAG = 18;

/** Python's integers have no bound, so every JSON value stands as it is. */
const JSON_SHAPE: Shape = {
  field: (key) => ({ name: key, shape: JSON_SHAPE }),
  element: () => JSON_SHAPE,
  literal: (value) => value,
};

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
  return isPtagFunction(envelope.name) ? envelope : undefined;
}

function refuseProxy(): never {
  throw invalid("ptag calls cannot be forwarded");
}

/** The codec of one function; with no name, that of the method that carries them all. */
export function ptagCodec(functionName?: string): MethodCodec {
  return {
    kind: "unary",
    isEnvelope: functionName === undefined,
    requestShape: JSON_SHAPE,
    responseShape: JSON_SHAPE,
    emptyResponse: null,

    readRequest(bytes, limits) {
      const envelope = readEnvelope(bytes);
      if (!envelope) throw invalid("The request is not a PTAGRequest with a function's name");
      const args = envelope.payload.length === 0 ? [] : parseJsonMessage(envelope.payload, limits);
      if (!Array.isArray(args)) throw invalid("The payload of a PTAGRequest must be a JSON array of arguments");
      enforceRequestDepth(args, limits);
      return { json: { args }, format: "protobuf", method: envelope.name };
    },

    writeRequest: refuseProxy,
    readResponse: refuseProxy,

    writeResponse(json) {
      const text = stringifyJson(json);
      const writer = protobuf.Writer.create()
        .uint32(FUNCTION_NAME_TAG)
        .string(functionName ?? "");
      return new EncodedResponse(text, writer.uint32(PAYLOAD_TAG).string(text).finish());
    },
  };
}

/** Describes the ptag service, for reflection. */
export function ptagFile(): ProtoFile {
  const [optional, string, bytes] = [1, 9, 12];
  const field = [
    { name: "FunctionName", number: 1, label: optional, type: string },
    { name: "Payload", number: 2, label: optional, type: bytes },
  ];
  const name = "stubwire/ptag.proto";
  const descriptor = {
    name,
    syntax: "proto3",
    messageType: ["PTAGRequest", "PTAGResponse"].map((type) => ({ name: type, field })),
    service: [
      { name: PTAG_SERVICE, method: [{ name: "Invoke", inputType: ".PTAGRequest", outputType: ".PTAGResponse" }] },
    ],
  };
  return { name, bytes: encodeFile(descriptor), imports: [] };
}
