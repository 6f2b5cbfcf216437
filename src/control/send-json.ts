import { Readable } from "node:stream";
import type { FastifyReply } from "fastify";
import { isJsonObject, stringifyJson } from "../base/json.js";
import { Pacer } from "../base/scheduling.js";

type Pieces = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

const CHUNK_BYTES = 64 * 1024;

/** Sends JSON text as it is made and as the client reads it, so that a large reply is never held whole. */
export function sendJson(reply: FastifyReply, pieces: Pieces): FastifyReply {
  return reply.type("application/json; charset=utf-8").send(Readable.from(inChunks(pieces), { objectMode: false }));
}

/** The JSON text of an object. Each element of a list in it is one piece. */
export function* piecesOf(value: unknown): Iterable<string> {
  if (Array.isArray(value)) {
    yield "[";
    for (const [index, item] of value.entries()) yield (index > 0 ? "," : "") + stringifyJson(item);
    yield "]";
  } else if (isJsonObject(value)) {
    yield "{";
    const members = Object.entries(value).filter(([, member]) => member !== undefined);
    for (const [index, [key, member]] of members.entries()) {
      yield `${index > 0 ? "," : ""}${JSON.stringify(key)}:`;
      yield* piecesOf(member);
    }
    yield "}";
  } else yield stringifyJson(value);
}

/** Adds a member, whose JSON text comes in pieces, to what {@link piecesOf} gives for an object that has others. */
export async function* withLastMember(
  object: Iterable<string>,
  key: string,
  value: AsyncIterable<string>,
): AsyncIterable<string> {
  let held = "";
  for (const piece of object) {
    yield held;
    held = piece;
  }
  yield `,${JSON.stringify(key)}:`;
  yield* value;
  yield held;
}

async function* inChunks(pieces: Pieces): AsyncIterable<Buffer> {
  const pacer = new Pacer();
  let gathered: Uint8Array[] = [];
  let length = 0;
  for await (const piece of pieces) {
    const bytes = typeof piece === "string" ? Buffer.from(piece) : piece;
    gathered.push(bytes);
    length += bytes.length;
    if (length < CHUNK_BYTES) continue;
    yield Buffer.concat(gathered);
    gathered = [];
    length = 0;
    await pacer.rest();
  }
  yield Buffer.concat(gathered);
}
