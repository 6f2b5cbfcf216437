// Operations that are done by the time that their caller sees them.
import type { Json, JsonObject } from "../../base/json.js";
import type { EmulatedCall } from "../../engine/protocol/emulation.js";
import { findField, fullNameOf, isText, isWellKnown, type Message, setField } from "./fields.js";
import { freeKey } from "./keys.js";
import { isTime, setTime } from "./server-fields.js";
import type { StandardMethod } from "./standard-method.js";

export const OPERATIONS = "operations";

/** `target` is the key of the resource that it worked on. */
export async function finishedOperation(
  call: EmulatedCall,
  { verb, response, operation }: StandardMethod,
  target: string,
  result: Json,
  isStored: boolean,
): Promise<JsonObject> {
  const location = /^\w+\/[^/]+\/locations\/[^/]+\//.exec(target)?.[0] ?? "";
  const name = await freeKey(call, OPERATIONS, (number) => `${location}operations/${number}`);
  const done: JsonObject = { name, done: true, response: packed(response, result) };
  const type = operation?.metadata;
  if (type) done.metadata = packed(type, metadataOf(type, verb, target, call.nowMs));
  if (isStored) call.data.put(OPERATIONS, name, done);
  return done;
}

function metadataOf(type: Message, verb: string, target: string, nowMs: number): JsonObject {
  const metadata: JsonObject = {};
  for (const name of ["create_time", "start_time", "end_time"])
    setTime(metadata, findField(type, [name], isTime), nowMs);
  setField(metadata, findField(type, ["target"], isText), target);
  setField(metadata, findField(type, ["verb"], isText), verb);
  return metadata;
}

function packed(type: Message, json: Json): JsonObject {
  const isBare = isWellKnown(type) && type.name !== "Empty";
  return { "@type": `type.googleapis.com/${fullNameOf(type)}`, ...(isBare ? { value: json } : (json as JsonObject)) };
}
