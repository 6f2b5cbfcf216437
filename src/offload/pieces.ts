// A large value crosses between processes in pieces, since building it in one go would hold up every call.
import { deserialize, serialize } from "node:v8";
import { getOwn, type Json, type JsonObject, setOwn } from "../base/json.js";
import { heapBytesOf } from "../base/memory.js";
import { mapInSlices, type Pacer } from "../base/scheduling.js";

const PIECE_HEAP_BYTES = 256 * 1024;

/** More members for the list or object at a path, and the notes on them. */
type Piece = [path: string[], members: Json[] | JsonObject, notes: [object, unknown][]];

/** `notes` are about objects and lists in the value, and cross with them. */
export function toPieces(value: Json, notes?: ReadonlyMap<object, unknown>): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  function cut(path: string[], whole: Json[] | JsonObject): void {
    const empty = (like: Json): Json[] | JsonObject => (Array.isArray(like) ? [] : {});
    let members = empty(whole);
    let bytes = 0;
    let noted: Piece[2] = [];
    const note = (part: Json, sent: Json): void => {
      if (!notes || typeof part !== "object" || part === null) return;
      if (notes.has(part)) noted.push([sent as object, notes.get(part)]);
      for (const inner of Object.values(sent as JsonObject)) note(inner, inner);
    };
    const flush = (): void => {
      pieces.push(serialize([path, members, noted] satisfies Piece));
      noted = [];
      members = empty(whole);
      bytes = 0;
    };
    for (const [key, member] of Array.isArray(whole) ? whole.entries() : Object.entries(whole)) {
      const size = heapBytesOf(member);
      const isLarge = size > PIECE_HEAP_BYTES && typeof member === "object" && member !== null;
      const sent = isLarge ? empty(member) : member;
      note(member, sent);
      if (Array.isArray(members)) members.push(sent);
      else setOwn(members, String(key), sent);
      bytes += size + (typeof key === "string" ? 64 + key.length : 8);
      if (bytes > PIECE_HEAP_BYTES) flush();
      if (isLarge) cut([...path, String(key)], member);
    }
    if (bytes > 0) flush();
  }
  cut([], [value]);
  return pieces;
}

export interface Assembly {
  readonly pacer?: Pacer;
  /** Gets those that came with the value. */
  readonly notes?: Map<object, unknown>;
  /** Hears of the keys of each large object, as it gets them. */
  readonly onKeys?: (object: JsonObject, keys: readonly string[]) => void;
}

export async function fromPieces(
  pieces: readonly Uint8Array[],
  { pacer, notes, onKeys }: Assembly = {},
): Promise<Json> {
  const root: Json[] = [];
  const add = (piece: Uint8Array): void => {
    const [path, members, noted] = deserialize(piece) as Piece;
    for (const [part, note] of noted) notes?.set(part, note);
    const whole = path.reduce((parent: Json, key) => getOwn(parent as JsonObject, key) as Json, root);
    if (Array.isArray(members)) for (const member of members) (whole as Json[]).push(member);
    else {
      const keys = Object.keys(members);
      for (const key of keys) setOwn(whole as JsonObject, key, members[key]);
      onKeys?.(whole as JsonObject, keys);
    }
  };
  await mapInSlices(pieces, add, pacer);
  return root[0] as Json;
}
