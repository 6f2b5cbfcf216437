// What GripMock 3's blocks of rules mean, over a request and over metadata.
import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject, jsonEquals } from "../../base/json.js";
import { DIGITS } from "../dialect/condition-as-cel.js";
import {
  allOf,
  escapePattern,
  exactly,
  fieldConditions,
  inAnyOrder,
  regex,
  type ToCondition,
  textOf,
} from "../dialect/conditions.js";
import type { StubContext } from "../dialect/context.js";
import { patternMatches } from "../dialect/overlap.js";
import { Spot } from "../dialect/spot.js";
import { fromRawFields, maskOf, timeOf } from "./raw-fields.js";
import { isPlaceholder } from "./v3-records.js";
import { type Block, RULES, type RuleName } from "./v3-stub.js";
import { warnOfUnseen } from "./v3-unseen.js";

type RuleCondition = (rule: RuleName, fields: JsonObject, spot: Spot, block: Block) => JsonObject;

export function headerCondition(block: Block): JsonObject {
  return blockCondition(block, new Spot(undefined, "/headers"), (rule, fields, spot) =>
    fieldConditions(fields, spot, HEADER_RULES[rule]),
  );
}

/** It may hold {@link DIGITS}. */
export function bodyCondition(block: Block, spot: Spot, context: StubContext): JsonObject {
  return blockCondition(block, spot, (rule, fields, place, { ignoreArrayOrder }) => {
    warnOfUnseen(rule, fields, place, context);
    const convert = rule === "equals" ? equalling(ignoreArrayOrder, context) : partly(rule, context);
    if (!place.shape?.wellKnown) return fieldConditions(fields, place, convert);
    const whole = convert(fields, place);
    return isJsonObject(whole) ? whole : { $and: [whole] };
  });
}

function blockCondition(block: Block, spot: Spot, convert: RuleCondition): JsonObject {
  const own = RULES.flatMap((rule) => {
    // A placeholder is compared where the stub's record is found.
    const fields = Object.entries(block[rule] ?? {}).filter(([, value]) => !isPlaceholder(value as Json));
    return fields.length > 0 ? [convert(rule, Object.fromEntries(fields) as JsonObject, spot.under(rule), block)] : [];
  });
  const options = (block.anyOf ?? []).map((option, index) =>
    blockCondition(option, spot.under("anyOf", index), convert),
  );
  // As an option, a block with no rules matches everything.
  const always = options.length === 0 || options.some((option) => Object.keys(option).length === 0);
  return allOf(always ? own : [...own, { $or: options }]);
}

const MAX_GLOB_LENGTH = 1000;
const WILDCARDS: Record<string, string> = { "*": "[^/]*", "?": "[^/]" };

/** Go's `path.Match`. */
export function globPattern(text: string, { pointer }: Spot): string {
  if (text.length > MAX_GLOB_LENGTH) throw invalid(`A glob can have at most ${MAX_GLOB_LENGTH} characters`, pointer);
  const pattern = text.replace(
    /\\(.)|(\[[^\]]+\])|./gs,
    (part, escaped, characterClass) => characterClass ?? WILDCARDS[part] ?? escapePattern(escaped ?? part),
  );
  return `^${pattern}$`;
}

/** GripMock joins the values of a name that repeats with `;`. */
const sameHeader: ToCondition = (value, { pointer }) => {
  const text = textOf(value, pointer);
  return text.includes(";") ? { $or: [text, text.split(";")] } : text;
};

const HEADER_RULES: Record<RuleName, ToCondition> = {
  equals: sameHeader,
  contains: sameHeader,
  matches: (value, spot) => regex(textOf(value, spot.pointer), spot),
  glob: (value, spot) => regex(globPattern(textOf(value, spot.pointer), spot), spot),
};

/** GripMock sees an unset `optional` or oneof scalar as its zero value. */
const hasHiddenZero = ({ shape, member }: Spot): boolean =>
  member !== undefined && shape?.scalar !== undefined && shape.zero === undefined && !shape.wellKnown;

const orUnset = (condition: Json): Json => ({ $or: [condition, { $exists: false }] });

const sameValue: ToCondition = (value, spot) => {
  const isZero = hasHiddenZero(spot) && jsonEquals(spot.literal(value), spot.shape?.unset);
  return isZero ? orUnset(exactly(value, spot)) : exactly(value, spot);
};

function equalling(ignoreArrayOrder: boolean | undefined, context: StubContext): ToCondition {
  return (raw, spot) => {
    const value = fromRawFields(raw, spot);
    return ignoreArrayOrder && Array.isArray(raw)
      ? inAnyOrder(value as Json[], spot, exactly, true, context)
      : sameValue(value, spot);
  };
}

/** The rules that ask only for some of a message's fields, at any depth. */
function partly(rule: Exclude<RuleName, "equals">, context: StubContext): ToCondition {
  const leaf: ToCondition = (value, spot) => {
    const scalar = spot.shape?.scalar;
    if (rule === "contains" || typeof value !== "string" || scalar === "timestamp" || scalar === "duration")
      return sameValue(value, spot);
    const pattern = rule === "glob" ? globPattern(value, spot) : value;
    const condition = regex(pattern, spot);
    const test = spot.isJsonNumber ? { [DIGITS]: pattern } : condition;
    return hasHiddenZero(spot) && matchesZero(pattern, spot) ? orUnset(test) : test;
  };
  const convert: ToCondition = (raw, spot) => {
    if (Array.isArray(raw)) return inAnyOrder(raw, spot, convert, rule !== "contains", context);
    if (!isJsonObject(raw)) return leaf(raw, spot);
    if (spot.isMessage || isJsonObject(spot.shape?.zero)) return fieldConditions(raw, spot, convert);
    return partOfWellKnown(rule, raw, spot) ?? plain(fromRawFields(raw, spot), spot);
  };
  const plain: ToCondition = (value, spot) => {
    if (Array.isArray(value)) return inAnyOrder(value, spot, plain, rule !== "contains", context);
    return isJsonObject(value) ? fieldConditions(value, spot, plain) : leaf(value, spot);
  };
  return convert;
}

/** Where naming only some of the raw fields asks for less than one value. */
function partOfWellKnown(rule: RuleName, raw: JsonObject, spot: Spot): Json | undefined {
  const { scalar, wellKnown } = spot.shape ?? {};
  const keys = Object.keys(raw).join();
  if (wellKnown && keys === "") return { $exists: true };
  if ((scalar === "timestamp" || scalar === "duration") && keys === "seconds") {
    const sign = scalar === "duration" && Number(raw.seconds) < 0 ? -1 : 1;
    const ends = [0, sign * 999_999_999].map((nanos) => timeOf({ ...raw, nanos }, scalar, spot.pointer));
    const [$gte, $lte] = (sign < 0 ? ends.reverse() : ends) as [Json, Json];
    return { $gte, $lte };
  }
  if (scalar && keys === "nanos") throw invalid(`A ${scalar} cannot be compared by its nanos alone`, spot.pointer);
  if (wellKnown === "Any" && rule !== "contains" && Object.hasOwn(raw, "value"))
    throw invalid("A pattern for the bytes of an Any has no equivalent", spot.pointer);
  if (wellKnown === "Any" && rule === "contains" && Object.hasOwn(raw, "value"))
    return exactly(fromRawFields(raw, spot), spot);
  if (wellKnown !== "FieldMask" || !Array.isArray(raw.paths)) return undefined;
  if (rule !== "contains") throw invalid("A pattern for the paths of a FieldMask has no equivalent", spot.pointer);
  const holdsPath = (path: Json): JsonObject => regex(`(^|,)${escapePattern(maskOf([path], spot))}(,|$)`, spot);
  return allOf([{ $exists: true }, ...raw.paths.map(holdsPath)]);
}

/** Whether a pattern takes the text of a field that is unset. */
export function matchesZero(pattern: string, { shape }: Spot): boolean {
  return patternMatches(pattern, String(shape?.zero ?? shape?.unset ?? ""));
}
