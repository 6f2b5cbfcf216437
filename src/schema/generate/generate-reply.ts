import type protobuf from "protobufjs";
import { StubwireError } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject } from "../../base/json.js";
import { warn } from "../../base/warn.js";
import type { Generation } from "../../engine/protocol/codec.js";
import { OPERATION, operationTypesOf } from "../protojson/google-api.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import type { MessageType } from "../protojson/well-known.js";
import { Generator } from "./generate-message.js";
import { Identities } from "./identities.js";
import type { KeeperFor } from "./rule-keeper.js";

interface Method {
  readonly path: string;
  readonly types: TypeRegistry;
  readonly request: protobuf.Type;
  readonly response: protobuf.Type;
}

/** A valid response in ProtoJSON, with `given` laid over it. What is wrong in `given` is left for the codec to refuse. */
export function generateReply(
  { path, types, request, response }: Method,
  generation: Generation,
  given: Json | undefined,
  keeperFor: KeeperFor | undefined,
): Json {
  const { random } = generation;
  const identities = new Identities(types, request, generation.request, random);

  function make(type: protobuf.Type, over?: Json): Json {
    try {
      return new Generator(random, identities, keeperFor?.(types, type, generation)).reply(type, over);
    } catch (error) {
      if (!(error instanceof StubwireError) || error.code !== "limit_exceeded") throw error;
      // Rules that ask for too much, such as a million items, must not cost a caller its reply.
      warn(`Generated values will ignore the rules of ${type.fullName.slice(1)}, which ask for too much`, "/generate");
      return new Generator(random, identities, undefined).reply(type, over);
    }
  }

  function packed({ type, name, isWellKnown }: MessageType): JsonObject {
    const content = make(type);
    return { "@type": name, ...(isWellKnown ? { value: content } : (content as JsonObject)) };
  }

  const reply = make(response, given);
  if (response.fullName !== `.${OPERATION}` || !isJsonObject(reply)) return reply;
  const declared = operationTypesOf(types, path);
  if (declared.metadata && !("metadata" in reply)) reply.metadata = packed(declared.metadata);
  if (declared.response && reply.done === true && !reply.error && !("response" in reply))
    reply.response = packed(declared.response);
  return reply;
}
