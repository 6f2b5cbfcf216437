import { invalid } from "../errors.js";
import { type JsonObject, pointerTo } from "../json.js";
import { METADATA_SHAPE, type Metadata, valuesOf } from "../metadata.js";
import { quote } from "../text.js";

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

export function compileReplyMetadata(source: JsonObject | undefined, pointer: string): Metadata | undefined {
  if (source === undefined) return undefined;
  const metadata = METADATA_SHAPE.literal(source, pointer) as Metadata;
  for (const key of Object.keys(source)) {
    const name = key.toLowerCase();
    const at = pointerTo(pointer, key);
    if (isReservedReplyName(name)) throw invalid(`${name} is reserved, and cannot be set by a mock`, at);
    const unsendable = valuesOf(metadata[name]).find((value) => /[^ -~]|^ | $/.test(value));
    if (unsendable !== undefined) {
      throw invalid(
        `${name} must be printable ASCII with no space at either end, but is ${quote(unsendable)}; ` +
          "for other text, use a name that ends in -bin and base64",
        at,
      );
    }
  }
  return metadata;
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
