import { type Json, type JsonObject, pointerTo, setOwn } from "../base/json.js";

/** A program's value as JSON. Unlike `JSON.stringify`, it refuses what JSON would silently change. */
export function toJson(value: unknown, pointer = ""): Json {
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (value === null || ["string", "boolean", "bigint"].includes(typeof value)) return value as Json;
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  if (Array.isArray(value)) return Array.from(value, (item, index) => toJson(item, pointerTo(pointer, index)));
  const type = Object.prototype.toString.call(value).slice(8, -1);
  if (type !== "Object") throw new TypeError(`${type} has no JSON form (at ${pointer || "the top"})`);
  const object: JsonObject = {};
  for (const [key, member] of Object.entries(value as object)) {
    if (member !== undefined) setOwn(object, key, toJson(member, pointerTo(pointer, key)));
  }
  return object;
}
