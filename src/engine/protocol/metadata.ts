import { base64OfText, canonicalBase64, TEXT_KEY } from "../../base/bytes.js";
import { invalid } from "../../base/errors.js";
import { getOwn, isJsonObject, type Json, pointerTo, setOwn } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import { type Shape, TEXT_SHAPE } from "./shape.js";

/** Lower-case names; a list where a name repeats; `-bin` values in padded base64. */
export type Metadata = Record<string, string | string[]>;

export const WORKSPACE_HEADER = "workspace-id";

/** Headers that carry the call itself, and are not the caller's metadata. */
export const TRANSPORT_HEADERS = new Set([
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

export function traceIdOf(metadata: Metadata): string | null {
  const [traceparent] = valuesOf(metadata.traceparent);
  const fromTraceparent = traceparent && /^[\da-f]{2}-([\da-f]{32})-/i.exec(traceparent)?.[1];
  return fromTraceparent || (valuesOf(metadata.trace_id)[0] ?? null);
}

/** A name that a user wrote, as it travels. */
function metadataName(key: string, pointer: string): string {
  const name = key.toLowerCase();
  if (!/^[0-9a-z_.-]+$/.test(name)) {
    throw invalid(`${quote(key)} is not a metadata name; use letters, digits, "_", "-" and "."`, pointer);
  }
  if (TRANSPORT_HEADERS.has(name)) throw invalid(`${name} belongs to the transport, and is not metadata`, pointer);
  return name;
}

/** A value that a user wrote, as it travels. Metadata is text, so numbers and booleans stand for their spelling. */
function metadataValue(name: string, value: Json, pointer: string): string {
  const fromText = isBinaryName(name) ? base64OfText(value, pointer) : undefined;
  if (fromText !== undefined) return fromText;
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
    isBytes: isBinaryName(name),
    field: (key, pointer) =>
      key === TEXT_KEY && isBinaryName(name) ? { name: key, shape: TEXT_SHAPE } : refuse(pointer),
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

export const STATUS_DETAILS_TRAILER = "grpc-status-details-bin";

/** Names that HTTP itself gives a meaning, or that Node cannot send. */
const RESERVED_NAMES = new Set([
  "connection",
  "content-encoding",
  "content-length",
  "host",
  "http2-settings",
  "keep-alive",
  "proxy-connection",
  "trailer",
  "transfer-encoding",
  "upgrade",
  "__proto__",
]);

/** The one `grpc-` name that is a server's to set: it steers a client's retries. */
const RETRY_PUSHBACK = "grpc-retry-pushback-ms";

export function isReservedReplyName(name: string): boolean {
  return RESERVED_NAMES.has(name) || (name.startsWith("grpc-") && name !== RETRY_PUSHBACK);
}

// HTTP/2 adds this to the size of each field, and clients' limits count it.
const FIELD_OVERHEAD_BYTES = 32;

export function metadataBytes(metadata: Metadata | undefined): number {
  let bytes = 0;
  for (const [name, values] of Object.entries(metadata ?? {})) {
    for (const value of valuesOf(values)) bytes += name.length + value.length + FIELD_OVERHEAD_BYTES;
  }
  return bytes;
}
