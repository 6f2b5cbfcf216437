import { canonicalBase64 } from "../../../base/bytes.js";
import { depthOf, type Json } from "../../../base/json.js";
import { fail } from "../values/failure.js";
import { fromJson } from "../values/from-json.js";
import { bufferOf, type Value } from "../values/value.js";
import type { Context, Definitions } from "./overloads.js";

const STEPS_PER_BYTE_OF_JSON = 4;
const STEPS_PER_BAD_JSON = 500;
const MAX_JSON_DEPTH = 200;

const encoded =
  (encoding: BufferEncoding) =>
  (bytes: Uint8Array, { budget }: Context) => {
    budget.spend(bytes.length >> 1);
    return bufferOf(bytes).toString(encoding);
  };

function parseJson(bytes: Uint8Array, { budget }: Context): Value {
  budget.spend(bytes.length * STEPS_PER_BYTE_OF_JSON);
  try {
    const json: Json = JSON.parse(bufferOf(bytes).toString());
    if (depthOf(json) <= MAX_JSON_DEPTH) return fromJson(json);
  } catch {
    budget.spend(STEPS_PER_BAD_JSON);
  }
  return fail(`The bytes are not JSON, nested at most ${MAX_JSON_DEPTH} deep`);
}

export const BYTES: Definitions = {
  "size(bytes): int": (bytes: Uint8Array) => BigInt(bytes.length),
  "(bytes).size(): int": (bytes: Uint8Array) => BigInt(bytes.length),
  "(bytes).at(int): int": (bytes: Uint8Array, index: bigint) =>
    BigInt(bytes[Number(index)] ?? fail(`The index ${index} is out of range`)),
  "(bytes).slice(int, int): bytes": (bytes: Uint8Array, start: bigint, end: bigint) =>
    start >= 0n && start <= end && end <= bytes.length
      ? bytes.subarray(Number(start), Number(end))
      : fail(`The slice from ${start} to ${end} is out of range`),
  "(bytes).string(): string": encoded("utf8"),
  "(bytes).hex(): string": encoded("hex"),
  "(bytes).base64(): string": encoded("base64"),
  "(bytes).json(): dyn": parseJson,
  "base64.encode(bytes): string": encoded("base64"),
  "base64.encode(string): string": (text: string, context: Context) => encoded("base64")(Buffer.from(text), context),
  "base64.decode(string): bytes": (text: string, { budget }: Context) => {
    budget.spend(30 + text.length);
    return Buffer.from(canonicalBase64(text) ?? fail("The text is not base64"), "base64");
  },
};
