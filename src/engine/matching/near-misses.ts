import { type Json, stringifyJson } from "../json.js";
import { compareRank, type Mock } from "../mocks/mock.js";
import { quote, shorten, textDistance } from "../text.js";
import { Evaluation, type Failure } from "./condition.js";
import type { MockIndex } from "./mock-index.js";
import { isFor, type Occasion } from "./selection.js";

export interface NearMiss {
  readonly mock: Mock;
  readonly failures: readonly Failure[];
}

const NEAR_MISSES_KEPT = 3;
const MAX_MOCKS_COMPARED = 200;
const MAX_FAILURES_SHOWN = 10;
const MAX_SHOWN_VALUE_LENGTH = 1000;

/** The mocks that came closest to answering, nearest first. */
export function findNearMisses(index: MockIndex, call: Occasion): NearMiss[] {
  const compared = new Set<Mock>();
  for (const mock of index.nearby(call.requests[0] ?? null)) {
    if (isFor(mock, call) && compared.add(mock).size === MAX_MOCKS_COMPARED) break;
  }
  return Array.from(compared, (mock) => {
    const failures: Failure[] = [];
    mock.matcher.holds(call, new Evaluation(failures));
    return { mock, failures, gap: gapOf(failures[0]) };
  })
    .sort(
      (left, right) =>
        left.failures.length - right.failures.length ||
        right.mock.matcher.weight - left.mock.matcher.weight ||
        left.gap - right.gap ||
        compareRank(right.mock, left.mock),
    )
    .slice(0, NEAR_MISSES_KEPT);
}

/** How far apart the two sides of a failure are, from 0 to 1. */
function gapOf(failure: Failure | undefined): number {
  const { expected, actual } = failure ?? {};
  if (typeof expected === "string" && typeof actual === "string") {
    return textDistance(expected, actual) / (Math.max(expected.length, actual.length) + 1);
  }
  if (typeof expected === "number" && typeof actual === "number") return 1 - 1 / (Math.abs(expected - actual) + 1);
  return 1;
}

export function describeFailure({ path, expected, actual }: Failure): string {
  return `${shorten(path, 100) || "the request"} should be ${quote(expected)}, but is ${quote(actual)}`;
}

/** Failures as the API shows them, with long values cut. */
export function showFailures(failures: readonly Failure[]): object[] {
  return failures.slice(0, MAX_FAILURES_SHOWN).map(({ path, operator, expected, actual }) => ({
    path,
    operator,
    expected: showValue(expected),
    actual: showValue(actual),
  }));
}

function showValue(value: Json | undefined): Json | undefined {
  if (typeof value === "string") return shorten(value, MAX_SHOWN_VALUE_LENGTH);
  if (typeof value !== "object") return value;
  const text = stringifyJson(value);
  return text.length > MAX_SHOWN_VALUE_LENGTH ? shorten(text, MAX_SHOWN_VALUE_LENGTH) : value;
}
