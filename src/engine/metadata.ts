import type { Shape } from "./catalog.js";
import { invalid } from "./errors.js";
import { getOwn, isJsonObject, type Json, pointerTo, setOwn } from "./json.js";
import { quote } from "./text.js";

/** Lower-case names; a list where a name repeats; `-bin` values in padded base64. */
export type Metadata = Record<string, string | string[]>;

export const WORKSPACE_HEADER = "workspace-id";

/** Headers that carry the call itself, and are not the caller's metadata. */
const TRANSPORT_HEADERS = new Set([
  "te",
  "content-type",
  "accept-encoding",
  "grpc-timeout",
  "grpc-encoding",
  "grpc-accept-encoding",
]);

export const isBinaryName = (name: string): boolean => name.endsWith("-bin");

export function valuesOf(value: string | string[] | undefined): string[] {
  return typeof value === "string" ? [value] : (value ?? []);
}

export function addMetadata(metadata: Metadata, name: string, value: string): void {
  const earlier = getOwn(metadata, name);
  setOwn(metadata, name, earlier === undefined ? value : [...valuesOf(earlier), value]);
}

/** Reads Node's flat list of header names and values, which alone keeps repeated headers apart. */
export function metadataFromHeaders(rawHeaders: readonly string[]): Metadata {
  const metadata: Metadata = {};
  for (let i = 0; i < rawHeaders.length; i += 2) {
    const name = (rawHeaders[i] as string).toLowerCase();
    const value = rawHeaders[i + 1] as string;
    if (name.startsWith(":") || TRANSPORT_HEADERS.has(name)) continue;
    if (!isBinaryName(name)) addMetadata(metadata, name, value);
    else for (const part of value.split(",")) addMetadata(metadata, name, canonicalBase64(part.trim()) ?? part);
  }
  return metadata;
}

/** Padded standard base64 from either alphabet, padded or not; undefined for other text. */
export function canonicalBase64(text: string): string | undefined {
  const unpadded = text.replace(/={1,2}$/, "");
  if (/[^\w+/-]/.test(unpadded) || unpadded.length % 4 === 1) return undefined;
  return Buffer.from(unpadded, "base64").toString("base64");
}

export function traceIdOf(metadata: Metadata): string | null {
  const [traceparent] = valuesOf(metadata.traceparent);
  const fromTraceparent = traceparent && /^[\da-f]{2}-([\da-f]{32})-/i.exec(traceparent)?.[1];
  return fromTraceparent || (valuesOf(metadata.trace_id)[0] ?? null);
}

/** A name that a user wrote, as it travels. */
export function metadataName(key: string, pointer: string): string {
  const name = key.toLowerCase();
  if (!/^[0-9a-z_.-]+$/.test(name)) {
    throw invalid(`${quote(key)} is not a metadata name; use letters, digits, "_", "-" and "."`, pointer);
  }
  if (TRANSPORT_HEADERS.has(name)) throw invalid(`${name} belongs to the transport, and is not metadata`, pointer);
  return name;
}

/** A value that a user wrote, as it travels. Metadata is text, so numbers and booleans stand for their spelling. */
export function metadataValue(name: string, value: Json, pointer: string): string {
  if (typeof value === "object") throw invalid(`${name} must be text, but is ${quote(value)}`, pointer);
  const text = isBinaryName(name) ? canonicalBase64(String(value)) : String(value);
  if (text === undefined) throw invalid(`${name} ends in -bin, so ${quote(value)} must be base64`, pointer);
  return text;
}

function valueShape(name: string): Shape {
  const refuse = (pointer: string): never => {
    throw invalid(`A value of ${name} is text, and has no parts`, pointer);
  };
  const text: Shape = {
    scalar: "string",
    field: (_key, pointer) => refuse(pointer),
    element: refuse,
    literal: (value, pointer) => metadataValue(name, value, pointer),
  };
  return {
    ...text,
    repeats: true,
    element: () => text,
    literal: (value, pointer) =>
      Array.isArray(value)
        ? value.map((item, index) => metadataValue(name, item, pointerTo(pointer, index)))
        : metadataValue(name, value, pointer),
  };
}

export const METADATA_SHAPE: Shape = {
  field(key, pointer) {
    const name = metadataName(key, pointer);
    return { name, shape: valueShape(name) };
  },
  element(pointer) {
    throw invalid("Metadata is an object of names, not a list", pointer);
  },
  literal(value, pointer) {
    if (!isJsonObject(value)) throw invalid(`Metadata must be an object, but is ${quote(value)}`, pointer);
    const metadata: Metadata = {};
    for (const [key, values] of Object.entries(value)) {
      const at = pointerTo(pointer, key);
      const name = metadataName(key, at);
      for (const item of [values].flat()) addMetadata(metadata, name, metadataValue(name, item, at));
    }
    return metadata;
  },
};
