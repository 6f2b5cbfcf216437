// WireMock's matchers of text, and the logic around matchers of any sort.
import { invalid } from "../../base/errors.js";
import { getOwn, isJsonObject, type Json, type JsonObject } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import { escapePattern, regex, type ToCondition, textOf, whenSet } from "../dialect/conditions.js";
import type { StubContext } from "../dialect/context.js";
import type { Spot } from "../dialect/spot.js";

export function onlyKeys(matcher: JsonObject, known: readonly string[], spot: Spot): void {
  const stray = Object.keys(matcher).find((key) => !known.includes(key));
  if (stray !== undefined) throw invalid(`${quote(stray)} has no equivalent here`, spot.under(stray).pointer);
}

/** `and`, `or` and `not`; undefined for any other matcher. */
export function logicOf(matcher: JsonObject, spot: Spot, convert: ToCondition): JsonObject | undefined {
  const key = ["and", "or", "not"].find((each) => Object.hasOwn(matcher, each));
  if (!key) return undefined;
  onlyKeys(matcher, [key], spot);
  const operand = matcher[key] as Json;
  const inner = (key === "and" ? spot : spot.withoutCel()).under(key);
  if (key === "not") return { $not: convert(operand, inner) };
  if (!Array.isArray(operand)) throw invalid(`${key} takes a list of matchers`, inner.pointer);
  return { [`$${key}`]: operand.map((each, index) => convert(each, inner.under(index))) };
}

/** Stubwire takes either name of a field, and cannot tell whether a `json_name` has kept the underscores. */
export function fieldOf(parent: Spot, key: string, context: StubContext): Spot {
  const field = parent.field(key);
  if (parent.isMessage && key.includes("_"))
    context.warn(
      `WireMock knows fields by their JSON names, so ${quote(key)} matched nothing; here it does`,
      field.pointer,
    );
  return field;
}

/** Java matches the whole value. */
export const wholeValue = (pattern: string, flags: string, spot: Spot): JsonObject =>
  regex(`${flags && `(?${flags})`}^(?:${pattern})$`, spot);

type TextTest = (text: string, spot: Spot) => JsonObject;

const contains: TextTest = (text, spot) => whenSet(regex(escapePattern(text), spot), spot);
const matches: TextTest = (pattern, spot) => whenSet(wholeValue(pattern, "s", spot), spot);
const equalIgnoringCase: TextTest = (text, spot) => whenSet(wholeValue(escapePattern(text), "i", spot), spot);

/** What a JSON path finds is compared by its text, even a number or a boolean. */
const equalTo: TextTest = (text, spot) => {
  const { shape } = spot;
  const isText = !shape || shape.scalar === "string" || !/^(true|false|-?(0|[1-9]\d{0,14})(\.\d+)?)$/.test(text);
  if (isText) return whenSet({ $eq: text }, spot);
  return shape.scalar ? whenSet({ $eq: JSON.parse(text) }, spot) : { $in: [text, JSON.parse(text)] };
};

const TEXT_TESTS: Record<string, TextTest> = {
  equalTo,
  contains,
  matches,
  doesNotContain: (text, spot) => ({ $not: contains(text, spot) }),
  doesNotMatch: (pattern, spot) => ({ $not: matches(pattern, spot) }),
  absent: () => ({ $exists: false }),
};

/** A matcher of a header, or of what a JSON path finds. */
export function textCondition(matcher: Json, spot: Spot): JsonObject {
  if (!isJsonObject(matcher)) throw invalid("A matcher must be an object", spot.pointer);
  const logic = logicOf(matcher, spot, textCondition);
  if (logic) return logic;
  const key = Object.keys(matcher).find((each) => Object.hasOwn(TEXT_TESTS, each)) ?? "equalTo";
  onlyKeys(matcher, [key, "caseInsensitive"], spot);
  const operand = getOwn(matcher, key);
  if (operand === undefined) throw invalid("The matcher is empty", spot.pointer);
  const test = key === "equalTo" && matcher.caseInsensitive ? equalIgnoringCase : (TEXT_TESTS[key] as TextTest);
  const place = spot.under(key);
  return test(textOf(operand, place.pointer), place);
}
