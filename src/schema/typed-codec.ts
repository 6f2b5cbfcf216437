import { invalid, messageOf } from "../base/errors.js";
import { type Json, stringifyJson } from "../base/json.js";
import type { CallKind } from "../engine/protocol/call-kind.js";
import type { MethodCodec } from "../engine/protocol/codec.js";
import type { MethodDescriptor } from "./descriptors/descriptors.js";
import { generateReply } from "./generate/generate-reply.js";
import { ignoringUnknown } from "./protojson/ignored-fields.js";
import { joinParts } from "./protojson/request-parts.js";
import type { TypeRegistry } from "./protojson/type-registry.js";
import type { MessageType } from "./protojson/well-known.js";
import { EncodedResponse } from "./struct/encoded-response.js";
import { enforceRequestDepth, parseJsonMessage } from "./struct/json-text.js";

/** Loaded only for a schema that has `buf/validate`. */
export type SchemaRules = typeof import("./rules/schema-rules.js");

export function kindOf({ clientStreaming, serverStreaming }: MethodDescriptor): CallKind {
  if (clientStreaming) return serverStreaming ? "bidi_stream" : "client_stream";
  return serverStreaming ? "server_stream" : "unary";
}

/** The codec of a method that a schema declares. */
export function typedCodec(
  method: MethodDescriptor,
  types: TypeRegistry,
  { path, fallback, rules }: { path: string; fallback: MethodCodec["fallback"]; rules: SchemaRules | undefined },
): MethodCodec {
  const request = types.find(method.inputType) as MessageType;
  const response = types.find(method.outputType) as MessageType;
  const toJsonText = (bytes: Uint8Array): string =>
    stringifyJson(response.value.fromWire(response.decode(bytes), "json"));
  return {
    kind: kindOf(method),
    requestShape: request.value,
    responseShape: response.value,
    fallback,
    emptyResponse: {},

    readRequest(bytes, limits, format = "protobuf", parts) {
      const given = (): Json =>
        parts ? joinParts(bytes, parts, request.value, limits) : parseJsonMessage(bytes, limits);
      const { value: json, ignored } =
        format === "json"
          ? ignoringUnknown(() => request.value.literal(given(), "") as Json)
          : { value: decode(request, bytes), ignored: undefined };
      enforceRequestDepth(json, limits);
      return { json, format, ignoredFields: ignored?.length ? ignored : undefined };
    },

    writeRequest: (json) => request.encode(request.value.toWire(json, "")),
    readResponse: (bytes) => decode(response, bytes),
    generate: (generation, given) =>
      generateReply(
        { path, types, request: request.type, response: response.type },
        generation,
        given,
        rules?.keeperFor,
      ),
    requestCheck: rules && (() => rules.requestCheck(types, request.type)),

    writeResponse(json, pointer) {
      const wire = response.value.toWire(json, pointer);
      return new EncodedResponse(stringifyJson(response.value.fromWire(wire)), response.encode(wire), toJsonText);
    },
  };
}

function decode(type: MessageType, bytes: Uint8Array): Json {
  try {
    return type.value.fromWire(type.decode(bytes));
  } catch (error) {
    throw invalid(
      `The request is not a valid ${type.name} (${messageOf(error)}). Does the client use the same schema?`,
    );
  }
}
