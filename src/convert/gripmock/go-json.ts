// Both GripMocks read a stub with Go's JSON decoder, which is far more lenient than Stubwire's own checks.
import type { Static, TSchema } from "@sinclair/typebox";
import { isJsonObject, type Json, type JsonObject, pointerTo, setOwn } from "../../base/json.js";
import { validate } from "../../base/validation.js";
import { likelyName, quote } from "../../base/wording.js";
import type { StubContext } from "../dialect/context.js";

/** Keys that are plainly for people, or that GripMock's own dumps add. */
const NOTE = /^(?:[$_#]|\/\/|x-|(?:name|title|summary|desc|description|comments?|notes?|docs?|tags|source|used)$)/i;

/**
 * Keys are in any case, null is as good as nothing, and an unknown key is ignored. One that looks like a slip, or whose
 * pointer is `refused`, is not: the stub would silently match or answer something else.
 */
export function readAsGo<T extends TSchema>(schema: T, stub: Json, context: StubContext, refused?: RegExp): Static<T> {
  function read({ items, properties, additionalProperties }: TSchema, value: Json, pointer: string): Json | undefined {
    if (items && Array.isArray(value))
      return value.map((item, index) => read(items, item, pointerTo(pointer, index)) ?? {});
    if (additionalProperties !== false || !isJsonObject(value)) return value;
    const known = Object.keys(properties);
    const given = Object.entries(value).filter(([, member]) => member !== null);
    if (given.length === 0 && Object.keys(value).length > 0) return undefined;
    const object: JsonObject = {};
    for (const [key, member] of given) {
      const at = pointerTo(pointer, key);
      const name = known.find((each) => each.toLowerCase() === key.toLowerCase());
      const content = name === undefined ? undefined : read(properties[name], member, at);
      if (content !== undefined) setOwn(object, name as string, content);
      if (name !== undefined || NOTE.test(key)) continue;
      if (refused?.test(at) || isSlip(key, known)) setOwn(object, key, member);
      else context.warn(`GripMock ignores the key ${quote(key)}, and so does the mock`, at);
    }
    return object;
  }
  return validate(schema, read(schema, stub, "") ?? {}, "invalid_request");
}

/** `return_code` only has a known key in it, but `cdoe` was meant as one. */
function isSlip(key: string, known: readonly string[]): boolean {
  const meant = likelyName(key, known);
  return meant !== undefined && meant[0] === key[0] && Math.abs(meant.length - key.length) <= 1;
}
