// How much memory the process has, and what values take of it.
import { getHeapStatistics } from "node:v8";
import type { Json } from "./json.js";

const MIB = 1024 * 1024;
/** Node itself, the young generation and the database's cache. */
const OUTSIDE_HEAP_BYTES = 128 * MIB;

/** Set by the primary process of `--workers`, to their number. */
export const WORKER_OF = "STUBWIRE_WORKER_OF";

/** This process's share. */
const containerBytes = (): number =>
  (process.constrainedMemory() || Number.POSITIVE_INFINITY) / (Number(process.env[WORKER_OF]) || 1);

/** V8 reports only its sum with the young generation, whose size differs between versions. */
function oldSpaceBytes(): number {
  const flags = [process.env.NODE_OPTIONS ?? "", ...process.execArgv].join(" ");
  const given = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  const { heap_size_limit: whole } = getHeapStatistics();
  return Math.min(Number(given) * MIB || whole * 0.9, whole);
}

/** What the process can keep for long. In a container, room is left for garbage, buffers and helper processes. */
export function availableBytes(): number {
  return Math.max(32 * MIB, Math.min(oldSpaceBytes(), (containerBytes() - OUTSIDE_HEAP_BYTES) * 0.6));
}

export function helperHeapBytes(): number {
  return Math.max(128 * MIB, Math.min(1024 * MIB, containerBytes() / 3));
}

/** Beyond this many keys, V8 keeps an object as a hash table. */
const FAST_KEYS = 100;

/** An estimate, which is seldom too low. It also bounds the length of the value's JSON text, escapes apart. */
export function heapBytesOf(value: Json | undefined): number {
  if (typeof value === "string") return 24 + value.length;
  if (typeof value !== "object" || value === null) return 8;
  let bytes = 56;
  if (Array.isArray(value)) {
    for (const item of value) bytes += 8 + heapBytesOf(item);
    return bytes;
  }
  let keys = 0;
  for (const key in value) bytes += (++keys > FAST_KEYS ? 72 : 8) + key.length + heapBytesOf(value[key]);
  return bytes;
}

/** Memory for something that is being built. */
export interface Room {
  /** Call it before the bytes are spent, or right after. Throws, naming the limit, if they cannot be had. */
  take(bytes: number): void;
}
