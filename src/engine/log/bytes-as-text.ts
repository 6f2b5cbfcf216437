import { readableText, TEXT_KEY } from "../../base/bytes.js";
import { StubwireError } from "../../base/errors.js";
import { type Json, type JsonObject, setOwn } from "../../base/json.js";
import { Pacer } from "../../base/scheduling.js";
import type { MethodCodec } from "../protocol/codec.js";
import { ANY_SHAPE, type Shape } from "../protocol/shape.js";
import type { LogEntry } from "./log-entry.js";

/** A copy of a log entry in which bytes that are text are written as `{"$text": …}`, the way a mock can take them. */
export async function withBytesAsText(
  entry: LogEntry,
  { requestShape, responseShape }: MethodCodec,
): Promise<LogEntry> {
  const pacer = new Pacer();
  async function show(value: Json, shape: Shape): Promise<Json> {
    await pacer.rest();
    if (typeof value === "string") {
      const text = shape.isBytes ? readableText(value) : undefined;
      return text === undefined ? value : { [TEXT_KEY]: text };
    }
    if (typeof value !== "object" || value === null) return value;
    const copy = (Array.isArray(value) ? [] : {}) as JsonObject;
    for (const [key, member] of Object.entries(value)) {
      const inner = typeof member === "string" || typeof member === "object" ? shapeAt(shape, value, key) : undefined;
      setOwn(copy, key, inner ? await show(member, inner) : member);
    }
    return copy;
  }
  const shown = { ...entry };
  for (const [key, shape] of [
    ["request", requestShape],
    ["response", responseShape],
  ] as const) {
    const [one, many] = [entry[key], entry[`${key}s`]];
    if (one !== undefined) shown[key] = await show(one, shape);
    if (many) shown[`${key}s`] = (await show(many, { ...ANY_SHAPE, element: () => shape })) as Json[];
  }
  return shown;
}

/** Undefined for the log's own markers, and for a field that the schema no longer has. */
function shapeAt(shape: Shape, parent: JsonObject | Json[], key: string): Shape | undefined {
  if (key.startsWith("$") || key.startsWith("@")) return undefined;
  try {
    return Array.isArray(parent) ? shape.element("") : shape.field(key, "", parent).shape;
  } catch (error) {
    if (error instanceof StubwireError) return undefined;
    throw error;
  }
}
