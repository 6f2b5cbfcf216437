import { invalid } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import type { Place } from "./place.js";

export type Rank = number | bigint | string;

/** Puts values in order. Undefined for one that has no place beside the operand. */
export type Ranking = (value: Json | undefined) => Rank | undefined;

const NANOS_PER_SECOND = 1_000_000_000n;

const fractionInNanos = (text: string): bigint => BigInt((/\.(\d+)/.exec(text)?.[1] ?? "").padEnd(9, "0"));

function timestampInNanos(text: string): bigint {
  return BigInt(Date.parse(text.replace(/\.\d+/, "")) / 1000) * NANOS_PER_SECOND + fractionInNanos(text);
}

function durationInNanos(text: string): bigint {
  const nanos = BigInt(Math.abs(Number.parseInt(text, 10))) * NANOS_PER_SECOND + fractionInNanos(text);
  return text.startsWith("-") ? -nanos : nanos;
}

const ofText =
  (rank: (text: string) => Rank | undefined): Ranking =>
  (value) =>
    typeof value === "string" ? rank(value) : undefined;

const isNumber = (value: Json | undefined): value is number | bigint =>
  typeof value === "number" || typeof value === "bigint";

/** How values at this place compare with an operand that `shape.literal` has already checked. */
export function rankingFor({ shape, pointer }: Place, operand: Json): Ranking {
  const { scalar } = shape;
  if (scalar === "integer") return (value) => (value === undefined ? undefined : BigInt(value as string | number));
  if (scalar === "number") return (value) => (value === undefined ? undefined : Number(value));
  if (scalar === "timestamp") return ofText(timestampInNanos);
  if (scalar === "duration") return ofText(durationInNanos);
  if (scalar === "other") throw invalid("Only numbers, strings, timestamps and durations have an order", pointer);
  if (typeof operand === "string") return ofText((text) => text);
  if (!isNumber(operand)) throw invalid(`Only a number or a string has an order, not ${quote(operand)}`, pointer);
  // Metadata is text, so a number asks for it to be read as one.
  if (scalar === "string") return ofText((text) => (/^-?\d+(\.\d+)?$/.test(text) ? Number(text) : undefined));
  return (value) => (isNumber(value) ? value : undefined);
}
