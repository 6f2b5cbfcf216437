import { promisify } from "node:util";
import zlib from "node:zlib";
import { ownStatus } from "../base/errors.js";
import { Code, type Status } from "../base/status.js";
import { quote } from "../base/wording.js";

interface Compression {
  /** At the quickest level: a mock's replies are compressed to exercise the client, not to save bytes. */
  compress(bytes: Uint8Array): Buffer;
  /** Rejects with a RangeError past `maxOutputLength`. */
  decompress(bytes: Buffer, maxOutputLength: number): Promise<Buffer>;
}

const { constants } = zlib;
/** A frame may ask for a window, which is allocated before any byte is checked. RFC 9659 allows 8 MiB. */
const MAX_ZSTD_WINDOW_LOG = 24;

/** In order of preference. */
const COMPRESSIONS = new Map<string, Compression>([
  [
    "gzip",
    {
      compress: (bytes) => zlib.gzipSync(bytes, { level: 1 }),
      decompress: (bytes, maxOutputLength) => promisify(zlib.gunzip)(bytes, { maxOutputLength }),
    },
  ],
  [
    "deflate",
    {
      compress: (bytes) => zlib.deflateSync(bytes, { level: 1 }),
      decompress: (bytes, maxOutputLength) => promisify(zlib.inflate)(bytes, { maxOutputLength }),
    },
  ],
  [
    "br",
    {
      compress: (bytes) => zlib.brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } }),
      decompress: (bytes, maxOutputLength) => promisify(zlib.brotliDecompress)(bytes, { maxOutputLength }),
    },
  ],
]);

/** Node has these from 22.15 on. */
interface Zstd {
  zstdCompressSync(bytes: Uint8Array): Buffer;
  zstdDecompress(bytes: Buffer, options: object, done: (error: Error | null, result: Buffer) => void): void;
  constants: { ZSTD_d_windowLogMax: number };
}

if ("zstdDecompress" in zlib) {
  const zstd = zlib as unknown as Zstd;
  const params = { [zstd.constants.ZSTD_d_windowLogMax]: MAX_ZSTD_WINDOW_LOG };
  COMPRESSIONS.set("zstd", {
    compress: (bytes) => zstd.zstdCompressSync(bytes),
    decompress: (bytes, maxOutputLength) => promisify(zstd.zstdDecompress)(bytes, { maxOutputLength, params }),
  });
}

export const ACCEPTED_ENCODINGS = ["identity", ...COMPRESSIONS.keys()].join();

export const compressionNamed = (encoding: string): Compression | undefined => COMPRESSIONS.get(encoding);

export function unknownEncoding(encoding: string): Status {
  return ownStatus(Code.UNIMPLEMENTED, `The encoding ${quote(encoding)} is not one of ${ACCEPTED_ENCODINGS}`);
}

/** A client may send small messages uncompressed, and its calls should not begin to fail only when they grow. */
export function encodingRefusal(encoding: string | undefined): Status | undefined {
  return !encoding || encoding === "identity" || COMPRESSIONS.has(encoding) ? undefined : unknownEncoding(encoding);
}

/** The request's own encoding if the caller accepts it, or else the one that it likes best. Undefined for none. */
export function replyEncoding(used: string | undefined, accepted: string | undefined): string | undefined {
  if (accepted === undefined) return used !== undefined && COMPRESSIONS.has(used) ? used : undefined;
  const liked = accepted
    .toLowerCase()
    .split(",")
    .map((item) => ({ name: item.replace(/;.*/, "").trim(), weight: Number(/;\s*q=([\d.]+)/.exec(item)?.[1] ?? 1) }))
    .filter(({ name, weight }) => weight > 0 && COMPRESSIONS.has(name))
    .sort((left, right) => right.weight - left.weight);
  return (liked.find(({ name }) => name === used) ?? liked[0])?.name;
}

const MIN_SHARED_BYTES = 16 * 1024;
const compressed = new WeakMap<Uint8Array, Map<string, Buffer>>();

/** A large message is compressed once, so that callers who read slowly share a mock's bytes. */
export function compress(message: Uint8Array, encoding: string): Buffer {
  const compression = COMPRESSIONS.get(encoding) as Compression;
  if (message.length < MIN_SHARED_BYTES) return compression.compress(message);
  const byEncoding = compressed.get(message) ?? new Map<string, Buffer>();
  const bytes = byEncoding.get(encoding) ?? compression.compress(message);
  compressed.set(message, byEncoding.set(encoding, bytes));
  return bytes;
}
