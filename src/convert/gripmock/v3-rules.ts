// What GripMock 3's blocks of rules mean, over a request and over metadata.
import { type Static, Type } from "@sinclair/typebox";
import { invalid } from "../../base/errors.js";
import { isJsonObject, type JsonObject } from "../../base/json.js";
import { AnyObject, Closed } from "../../base/validation.js";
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
import type { Expressions } from "../dialect/expressions.js";
import { Spot } from "../dialect/spot.js";
import { fromRawFields } from "./raw-fields.js";

const { Optional } = Type;
const RULES = ["equals", "contains", "matches", "glob"] as const;
const Rule = Optional(Type.Union([AnyObject("Fields."), Type.Null()]));
const ruleKeys = {
  equals: Rule,
  contains: Rule,
  matches: Rule,
  glob: Rule,
  ignoreArrayOrder: Optional(Type.Boolean()),
};

export const Block = Closed({ ...ruleKeys, anyOf: Optional(Type.Array(Closed(ruleKeys))) });
export type Block = Static<typeof Block>;

type Rules = Record<(typeof RULES)[number], ToCondition>;

/** How many fields a block names that are not at their defaults. GripMock counts the number 0 among them. */
export function specificityOf(block: Block): number {
  const values = RULES.flatMap((rule) => Object.values(block[rule] ?? {}));
  return values.filter((value) => value !== "" && value !== false && value !== null).length;
}

export function headerCondition(block: Block): JsonObject {
  return blockCondition(block, new Spot(undefined, "/headers"), () => HEADER_RULES);
}

export function bodyCondition(block: Block, spot: Spot, expressions: Expressions, context: StubContext): JsonObject {
  return blockCondition(block, spot, (each) => bodyRules(each, expressions, context));
}

function blockCondition(block: Block, spot: Spot, rulesFor: (block: Block) => Rules): JsonObject {
  const rules = rulesFor(block);
  const own = RULES.map((rule) => {
    const place = spot.under(rule);
    return fieldConditions(fromRawFields(block[rule] ?? {}, place) as JsonObject, place, rules[rule]);
  });
  const options = (block.anyOf ?? []).map((option, index) =>
    blockCondition(option, spot.under("anyOf", index).withoutCel(), rulesFor),
  );
  // As an option, a block with no rules matches everything.
  const always = options.length === 0 || options.some((option) => Object.keys(option).length === 0);
  return allOf(always ? own : [...own, { $or: options }]);
}

const MAX_GLOB_LENGTH = 1000;
const WILDCARDS: Record<string, string> = { "*": "[^/]*", "?": "[^/]" };

/** Go's `path.Match`. */
function glob(text: string, spot: Spot): JsonObject {
  if (text.length > MAX_GLOB_LENGTH)
    throw invalid(`A glob can have at most ${MAX_GLOB_LENGTH} characters`, spot.pointer);
  const pattern = text.replace(
    /\\(.)|(\[[^\]]+\])|./gs,
    (part, escaped, characterClass) => characterClass ?? WILDCARDS[part] ?? escapePattern(escaped ?? part),
  );
  return regex(`^${pattern}$`, spot);
}

/** GripMock joins the values of a name that repeats with `;`. */
const sameHeader: ToCondition = (value, { pointer }) => {
  const text = textOf(value, pointer);
  return text.includes(";") ? { $or: [text, text.split(";")] } : text;
};

const HEADER_RULES: Rules = {
  equals: sameHeader,
  contains: sameHeader,
  matches: (value, spot) => regex(textOf(value, spot.pointer), spot),
  glob: (value, spot) => glob(textOf(value, spot.pointer), spot),
};

/** GripMock sees an unset `optional` or oneof scalar as its zero value. */
const sameValue: ToCondition = (value, spot) => {
  const isZero = value === 0 || value === "" || value === false;
  const hasPresence = spot.shape?.scalar && spot.shape.zero === undefined;
  return isZero && hasPresence ? { $or: [exactly(value, spot), { $exists: false }] } : exactly(value, spot);
};

function bodyRules({ ignoreArrayOrder }: Block, expressions: Expressions, context: StubContext): Rules {
  function subset(leaf: ToCondition, { wholeLists }: { wholeLists: boolean }): ToCondition {
    const convert: ToCondition = (value, spot) => {
      if (Array.isArray(value)) return inAnyOrder(value, spot, convert, wholeLists, context);
      return isJsonObject(value) ? fieldConditions(value, spot, convert) : leaf(value, spot);
    };
    return convert;
  }

  const matching: ToCondition = (value, spot) => {
    const scalar = spot.shape?.scalar;
    if (typeof value !== "string" || scalar === "timestamp" || scalar === "duration") return sameValue(value, spot);
    // `$regex` reads only text.
    return spot.isJsonNumber ? expressions.add(regex(value, spot), spot) : regex(value, spot);
  };

  return {
    equals: (value, spot) =>
      ignoreArrayOrder && Array.isArray(value)
        ? inAnyOrder(value, spot, exactly, true, context)
        : sameValue(value, spot),
    contains: subset(sameValue, { wholeLists: false }),
    matches: subset(matching, { wholeLists: true }),
    glob: subset((value, spot) => (typeof value === "string" ? glob(value, spot) : sameValue(value, spot)), {
      wholeLists: true,
    }),
  };
}
