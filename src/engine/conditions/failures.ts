// Failures as people read them.

import { type Static, Type } from "@sinclair/typebox";
import { readableText } from "../../base/bytes.js";
import { getOwn, type Json, keysOf, startOf, stringifyJson } from "../../base/json.js";
import { AnyJson } from "../../base/validation.js";
import { likelyName, quote, shorten } from "../../base/wording.js";
import type { Failure } from "./condition.js";
import { gapOf } from "./gap.js";
import { OPERATORS } from "./operators.js";

const MAX_FAILURES_SHOWN = 10;
const MAX_TEXTS_SHOWN = 20;
const MAX_SHOWN_VALUE_LENGTH = 1000;

/** The reasons that are not an operator's. */
const REASONS: Record<string, (failure: Failure) => string> = {
  match_expr: ({ expected, actual }) => `${quote(expected)} ${actual === false ? "is false" : `failed: ${actual}`}`,
  times: ({ expected }) => `it is used up (times: ${expected})`,
  scenario: ({ path, expected, actual }) =>
    `it needs the scenario ${quote(path)} in the state ${quote(expected)}, not ${quote(actual)}`,
  probability: ({ expected }) => `chance passed it over (probability: ${expected})`,
  outranked: ({ actual }) => `it matches, but is outranked by ${actual}`,
  generate: () => "it generates its reply, and the method has no schema",
  emulate: ({ actual }) => `this method is not emulated: ${actual}`,
  on_open: () => "it replies only when the call opens",
  disabled: () => "it is switched off",
  deleted: () => "it was just deleted",
};

export function describeFailure(failure: Failure): string {
  const { path, operator, expected, actual } = failure;
  const reason = getOwn(REASONS, operator);
  if (reason) return reason(failure);
  const misspelling = misspellingOf(failure);
  const hint = misspelling === undefined ? "" : `; the call has ${quote(misspelling)}`;
  const { expected_text, actual_text } = textsOf(failure);
  const asText = (text: Json | undefined): string => (text === undefined ? "" : ` (as text, ${quote(text)})`);
  return `${shorten(path, 250) || "the request"} should ${OPERATORS[operator]?.expects(expected)}${asText(expected_text)}, but is ${quote(actual)}${asText(actual_text)}${hint}`;
}

/** Longer bytes are not decoded for a miss. */
const SHOWN_BASE64_LENGTH = 16 * MAX_SHOWN_VALUE_LENGTH;

/** The two sides of a failure on bytes, where they are text. */
function textsOf({ isBytes, operator, expected, actual }: Failure): Pick<FailureView, "expected_text" | "actual_text"> {
  if (!isBytes) return {};
  // Any other operand is as the user wrote it.
  return {
    expected_text: operator === "$eq" ? showValue(textOf(expected)) : undefined,
    actual_text: showValue(textOf(actual)),
  };
}

function textOf(value: Json | undefined): Json | undefined {
  if (typeof value === "string") return value.length > SHOWN_BASE64_LENGTH ? undefined : readableText(value);
  const texts = Array.isArray(value) ? value.slice(0, MAX_TEXTS_SHOWN).map(textOf) : [];
  return texts.length > 0 && !texts.includes(undefined) ? (texts as Json[]) : undefined;
}

function misspellingOf({ absentFrom }: Failure): string | undefined {
  return absentFrom && likelyName(absentFrom.name, keysOf(absentFrom.object));
}

export const FailureView = Type.Object({
  path: Type.String(),
  operator: Type.String(),
  expected: Type.Optional(AnyJson("What the mock asks for.")),
  actual: Type.Optional(AnyJson("What the call had. Left out when it had nothing there.")),
  expected_text: Type.Optional(AnyJson("For bytes that are text: expected, as text.")),
  actual_text: Type.Optional(AnyJson("For bytes that are text: actual, as text.")),
  suggestion: Type.Optional(
    Type.String({ description: "A key of the call that may be a misspelling of the absent one." }),
  ),
});
export type FailureView = Static<typeof FailureView>;

/** Failures as the API gives them, with long values cut. */
export function showFailures(failures: readonly Failure[]): FailureView[] {
  return failures.slice(0, MAX_FAILURES_SHOWN).map((failure) => ({
    path: failure.path,
    operator: failure.operator,
    expected: showValue(failure.expected),
    actual: showValue(failure.actual),
    ...textsOf(failure),
    suggestion: misspellingOf(failure),
  }));
}

function showValue(value: Json | undefined): Json | undefined {
  if (typeof value === "string") return shorten(value, MAX_SHOWN_VALUE_LENGTH);
  if (typeof value !== "object") return value;
  const text = stringifyJson(startOf(value, MAX_SHOWN_VALUE_LENGTH + 1));
  return text.length > MAX_SHOWN_VALUE_LENGTH ? shorten(text, MAX_SHOWN_VALUE_LENGTH) : value;
}

/** How far from matching: the number of failures, less a little where the first one is close. */
export function distanceOf(failures: readonly Failure[]): number {
  const [first] = failures;
  if (!first) return 0;
  // A mock that only state or chance held back would have matched.
  const gap = Object.hasOwn(REASONS, first.operator) && first.operator !== "match_expr" ? 0 : gapOf(first);
  return failures.length - 1 + gap;
}
