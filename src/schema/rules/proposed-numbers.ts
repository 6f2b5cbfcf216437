// Numbers, durations and times within the bounds that rules give.
import type { Json, JsonObject } from "../../base/json.js";
import { Duration, NANOS, parseDuration, parseRfc3339, Timestamp } from "../../engine/cel/values/time.js";
import type { Attempt } from "./proposals.js";
import { isUnsigned } from "./slots.js";

type Range = readonly [low: bigint, high: bigint];

/** How far a value strays from the one that is nearest to the usual. */
const SPREAD = 100n;
const LONGEST_DURATION = 315_576_000_000n * NANOS.s;
const ALL_TIME: Range = [-62_135_596_800n * NANOS.s, 253_402_300_799n * NANOS.s];

const clamp = (value: bigint, [low, high]: Range): bigint => (value < low ? low : value > high ? high : value);

/** A lower bound above the upper one means all that is outside them. The attempts take its two sides in turn. */
function rangeOf({ gt, gte, lt, lte }: JsonObject, read: (json: Json) => bigint, all: Range, attempt: number): Range {
  const low = clamp(gt === undefined ? (gte === undefined ? all[0] : read(gte)) : read(gt) + 1n, all);
  const high = clamp(lt === undefined ? (lte === undefined ? all[1] : read(lte)) : read(lt) - 1n, all);
  if (low <= high) return [low, high];
  return attempt % 2 === 0 ? [low, all[1]] : [all[0], high];
}

/** A multiple of `unit` near `usual`, if the range has one. */
function near(usual: bigint, range: Range, unit: bigint, { turn, attempt }: Attempt): bigint {
  const spread = (SPREAD + BigInt(attempt) * 10n) * unit;
  const high = clamp(clamp(usual, range) + spread, range);
  const low = clamp(high - spread, range);
  const first = low + ((unit - (low % unit)) % unit);
  if (first > high) return low + (BigInt(turn) % (high - low + 1n));
  return first + (BigInt(turn) % ((high - first) / unit + 1n)) * unit;
}

export function proposeInteger(kind: string, rules: JsonObject, attempt: Attempt): Json {
  const size = kind.endsWith("64") ? 2n ** 64n : 2n ** 32n;
  const all: Range = isUnsigned(kind) ? [0n, size - 1n] : [-size / 2n, size / 2n - 1n];
  const range = rangeOf(rules, (json) => BigInt(json as string), all, attempt.attempt);
  const value = near(1n, range, 1n, attempt);
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

export function proposeTime(kind: "duration" | "timestamp", rules: JsonObject, attempt: Attempt): Json {
  const nanosOf = (json: Json): bigint => (parseRfc3339(String(json)) ?? parseDuration(String(json)))?.nanos ?? 0n;
  const all: Range = kind === "duration" ? [-LONGEST_DURATION, LONGEST_DURATION] : ALL_TIME;
  let range = rangeOf(rules, nanosOf, all, attempt.attempt);
  const narrow = (low: bigint, high: bigint): void => {
    range = [clamp(low, range), clamp(high, range)];
  };
  const now = BigInt(Date.now()) * NANOS.ms;
  // The rule must still hold when the caller checks it, so the value keeps away from both ends.
  const reach = rules.within === undefined ? undefined : nanosOf(rules.within) / 2n;
  const margin = reach === undefined ? 24n * NANOS.h : reach / 2n;
  if (reach !== undefined) narrow(now - reach, now + reach);
  if (rules.gt_now) narrow(now + margin, all[1]);
  if (rules.lt_now) narrow(all[0], now - margin);
  const nanos = near(nanosOf(attempt.plain), range, NANOS.s, attempt);
  return String(kind === "duration" ? new Duration(nanos) : new Timestamp(nanos));
}

export function proposeFraction(kind: "float" | "double", rules: JsonObject, { attempt, random }: Attempt): Json {
  let low = Number(rules.gt ?? rules.gte ?? -Infinity);
  let high = Number(rules.lt ?? rules.lte ?? Infinity);
  if (low > high) [low, high] = attempt % 2 === 0 ? [low, Infinity] : [-Infinity, high];
  const nearest = Math.min(Math.max(0, low), high);
  const spread = Math.max(Number(SPREAD), Math.abs(nearest));
  const to = Math.min(high, nearest + spread);
  const from = Math.max(low, to - spread);
  const exact = from + (to - from) * random();
  const value = attempt < 4 ? Number(exact.toFixed(2)) : exact;
  return Number.isFinite(kind === "float" ? Math.fround(value) : value) ? value : String(Math.sign(value) * Infinity);
}
