// Which calls a stub of GripMock 3 takes, for each kind of method, and how it ranks for them.
import { isJsonObject, type Json, type JsonObject, stringifyJson } from "../../base/json.js";
import type { CallKind } from "../../engine/protocol/call-kind.js";
import type { Shape } from "../../engine/protocol/shape.js";
import { celAnd } from "../dialect/cel.js";
import { conditionAsCel, DIGITS } from "../dialect/condition-as-cel.js";
import { everyMessage } from "../dialect/conditions.js";
import type { StubContext } from "../dialect/context.js";
import { Spot } from "../dialect/spot.js";
import { bodyCondition } from "./v3-rules.js";
import { coverage, fixed, INPUTS_BONUS, messageScore, type Score, sequenceScore, sum } from "./v3-score.js";
import { NO_SPECIFICITY, type Specificity, specificityOf, sumOfSpecificities } from "./v3-specificity.js";
import { allEntriesOf, type Block, entriesOf, keyCount, RULES, type Stub } from "./v3-stub.js";

/** A mock's conditions. `test` is its `match_expr`. */
export interface When {
  readonly match_conditions?: JsonObject;
  readonly match_stream?: JsonObject | JsonObject[];
  readonly test?: string;
}

/** Calls for which a stub has one rank. */
export interface Match extends When {
  readonly specificity: Specificity;
  readonly score: Score;
}

export interface Matching {
  /** The first takes every call that the others take. Empty for a stub that never matched. */
  readonly matches: readonly Match[];
  /** A condition to compare with those of the method's other stubs. */
  readonly messages: Json;
}

export function matchingOf({ input = {}, inputs }: Stub, kind: CallKind, shape: Shape, context: StubContext): Matching {
  const reason = inputs && whyNeverMatched(inputs, kind);
  if (reason) {
    context.warn(`${reason}, so this never matched, and has no mock`, "/inputs");
    return { matches: [], messages: {} };
  }
  if (kind === "bidi_stream") return eachMessage(input, inputs, shape, context);
  if (kind === "client_stream") return inputs ? wholeStream(inputs, shape, context) : anyMessage(input, shape, context);
  const block = inputs?.[0] ?? input;
  const spot = new Spot(shape, inputs ? "/inputs/0" : "/input", "request");
  const condition = bodyCondition(block, spot, context);
  const score = sum(messageScore(block, shape), inputs ? INPUTS_BONUS : fixed(0));
  const match = { ...oneMessage(condition, spot), specificity: specificityOf(block, spot), score };
  return { matches: [match], messages: condition };
}

function whyNeverMatched(inputs: readonly Block[], kind: CallKind): string | undefined {
  if (kind === "bidi_stream") return undefined;
  if (inputs.length > 1 && kind !== "client_stream") return `A ${kind} call has only one message`;
  if (inputs.length > 1)
    return inputs.some((block) => entriesOf(block).length === 0)
      ? "Among several inputs, GripMock takes no message for one without equals, contains, matches or glob"
      : undefined;
  const hasRule = inputs
    .flatMap((block) => [block, ...(block.anyOf ?? [])])
    .some((each) => RULES.some((rule) => each[rule]));
  return hasRule ? undefined : "Its inputs have no rule";
}

function needsExpression(condition: Json): boolean {
  if (typeof condition !== "object" || condition === null) return false;
  return (
    (isJsonObject(condition) && Object.hasOwn(condition, DIGITS)) || Object.values(condition).some(needsExpression)
  );
}

/** As much as can be stays a condition, which is indexed, and explains a miss. */
export function oneMessage(condition: JsonObject, spot: Spot): When {
  const entries = Object.entries(condition).map(([key, operand]): JsonObject => ({ [key]: operand }));
  return {
    match_conditions: Object.assign({}, ...entries.filter((entry) => !needsExpression(entry))),
    test: celAnd(...entries.filter(needsExpression).map((entry) => conditionAsCel(entry, spot))),
  };
}

/** `input` on a client stream. Its keys count only if there is one message, and a later message scores more. */
function anyMessage(block: Block, shape: Shape, context: StubContext): Matching {
  const last = new Spot(shape, "/input", "request");
  const condition = bodyCondition(block, last, context);
  const score = messageScore(block, shape);
  if (allEntriesOf(block).length === 0) return { matches: [{ specificity: NO_SPECIFICITY, score }], messages: {} };
  const any: When = needsExpression(condition)
    ? { test: `requests.exists(m, ${conditionAsCel(condition, last.called("m"))})` }
    : { match_conditions: condition };
  const matches = [
    { ...any, specificity: NO_SPECIFICITY, score: { low: 0, high: score.high } },
    { ...any, match_stream: { $size: 1 }, specificity: specificityOf(block, last), score },
  ];
  const inLast = celAnd("size(requests) > 1", conditionAsCel(condition, last));
  if (fitsAnExpression(inLast)) matches.push({ ...any, test: inLast, specificity: NO_SPECIFICITY, score });
  // Different messages of one stream can meet conditions that exclude each other.
  return { matches, messages: {} };
}

/** Well within the limits on an expression's length and nodes. */
export const fitsAnExpression = (cel: string): boolean => cel.length <= 1500;

/** One entry of `inputs` is for every message; several are for as many messages, in order. */
function wholeStream(inputs: readonly Block[], shape: Shape, context: StubContext): Matching {
  const spots = inputs.map((_, index) => new Spot(shape, `/inputs/${index}`, `requests[${index}]`));
  const each = <T>(convert: (block: Block, spot: Spot) => T): T[] =>
    inputs.map((block, index) => convert(block, spots[index] as Spot));
  const specificity = sumOfSpecificities(each(specificityOf));
  if (inputs.length === 1) {
    const [[block], [spot]] = [inputs, spots] as [[Block], [Spot]];
    const condition = bodyCondition(block, spot, context);
    const score = sum(messageScore(block, shape), INPUTS_BONUS);
    const some = allEntriesOf(block).length > 0 ? { $size: { $gt: 0 } } : undefined;
    const when: When = needsExpression(condition)
      ? { match_stream: some, test: `requests.all(m, ${conditionAsCel(condition, spot.called("m"))})` }
      : { match_stream: { ...some, ...everyMessage(condition) } };
    return { matches: [{ ...when, specificity, score }], messages: { first: condition } };
  }
  const conditions = each(({ anyOf, ...block }, spot) => {
    if (anyOf?.length)
      context.warn("Among several inputs GripMock ignores anyOf, and so does the mock", spot.under("anyOf").pointer);
    return bodyCondition(block, spot, context);
  });
  const parts = conditions.map((condition, index) => oneMessage(condition, spots[index] as Spot));
  const match = {
    match_stream: parts.map(({ match_conditions = {} }) => match_conditions),
    test: celAnd(...parts.map(({ test }) => test)),
    specificity,
    score: sum(sequenceScore(inputs), INPUTS_BONUS),
  };
  return { matches: [match], messages: { first: conditions[0] as Json, all: conditions } };
}

/** For a message of a bidirectional call. */
export function turnCondition(block: Block, spot: Spot, context: StubContext): JsonObject {
  const withoutGlob = ({ glob, ...rest }: Block, place: Spot): Block => {
    if (keyCount({ glob }, "glob") > 0)
      context.warn("In a bidirectional call GripMock ignores glob, and so does the mock", place.under("glob").pointer);
    return rest;
  };
  const anyOf = block.anyOf?.map((option, index) => withoutGlob(option, spot.under("anyOf", index)));
  return bodyCondition({ ...withoutGlob(block, spot), anyOf }, spot, context);
}

export function eitherOf(conditions: readonly JsonObject[]): JsonObject {
  const distinct = [...new Map(conditions.map((condition) => [stringifyJson(condition), condition])).values()];
  if (distinct.some((condition) => Object.keys(condition).length === 0)) return {};
  return distinct.length === 1 ? (distinct[0] as JsonObject) : { $or: distinct };
}

/** A bidirectional call knows no specificity. A stub that is no conversation answers a message that any input takes. */
function eachMessage(input: Block, inputs: readonly Block[] = [], shape: Shape, context: StubContext): Matching {
  const spot = new Spot(shape, inputs.length > 0 ? "/inputs" : "/input", "request");
  const condition =
    inputs.length > 0
      ? eitherOf(inputs.map((block, index) => turnCondition(block, spot.under(index), context)))
      : turnCondition(input, spot, context);
  const score = inputs.length === 0 ? coverage(input, shape) : inputs.length === 1 ? sequenceScore(inputs) : fixed(0);
  return { matches: [{ ...oneMessage(condition, spot), specificity: NO_SPECIFICITY, score }], messages: condition };
}
