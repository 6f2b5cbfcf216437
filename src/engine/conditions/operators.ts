import { decodeUtf8 } from "../../base/bytes.js";
import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json, jsonEquals, keysOf, pointerTo, sizeOf } from "../../base/json.js";
import { warn } from "../../base/warn.js";
import { quote } from "../../base/wording.js";
import { type Shape, TEXT_SHAPE } from "../protocol/shape.js";
import { All, type Condition, comparisonSteps, Equals, type Evaluation } from "./condition.js";
import { explainedByElements } from "./nearest-element.js";
import { type Rank, rankingFor } from "./ordering.js";
import { compilePattern } from "./pattern.js";
import { about, elementsOf, itemOf, type Place } from "./place.js";

/** An operator as a mock uses it. */
export interface Use extends Place {
  readonly name: string;
  readonly operand: Json;
  /** Compiles a condition inside the operand. */
  compile(source: Json, place: Place): Condition;
}

/** What an operand is: values or conditions of the same type as the value that is tested, or of its elements. */
export type OperandKind =
  "value" | "values" | "condition" | "conditions" | "part" | "parts" | "text" | "condition on text" | "other";

export interface Operator {
  /** Decides whether `1.10` in its operand is text or a number. */
  readonly takes: OperandKind;
  /** Checks the operand, and gives the test. */
  compile(use: Use): Condition;
  /** Completes "<path> should …". */
  expects(operand: Json | undefined): string;
}

type Test = (value: Json | undefined, evaluation: Evaluation) => boolean;

/** A condition that fails as a whole, under its operator's name. */
function whole({ name, operand, path }: Use, test: Test, weight = 1): Condition {
  return {
    weight,
    holds(value, evaluation) {
      evaluation.budget.spend(1);
      return test(value, evaluation.quietly()) || evaluation.fail(path, name, operand, value);
    },
  };
}

function opposite(use: Use, condition: Condition): Condition {
  return whole(use, (value, evaluation) => !condition.holds(value, evaluation), condition.weight);
}

function listOperand({ name, operand, pointer }: Use, minLength = 0): Json[] {
  if (Array.isArray(operand) && operand.length >= minLength) return operand;
  throw invalid(`${name} takes a list${minLength > 0 ? " that is not empty" : ""}, not ${quote(operand)}`, pointer);
}

function conditionsIn(use: Use, place: Place, minLength?: number): Condition[] {
  return listOperand(use, minLength).map((source, index) => use.compile(source, itemOf(place, index)));
}

function equality(use: Use): Condition {
  return about(
    Array.isArray(use.operand) ? "list" : "one",
    use,
    new Equals(use.path, use.shape.literal(use.operand, use.pointer)),
  );
}

function membership(use: Use): Condition {
  const options = listOperand(use).map((option, index) => use.shape.literal(option, pointerTo(use.pointer, index)));
  if (use.name === "$in" && options.length === 0) warn("$in has no values, so this never matches", use.pointer);
  const scalars = new Set(options);
  const compounds = options.filter((option) => typeof option === "object" && option !== null);
  const isOption: Test = (value, { budget }) =>
    scalars.has(value) ||
    compounds.some((option) => {
      budget.spend(comparisonSteps(option, value));
      return jsonEquals(option, value);
    });
  return about("one", use, whole(use, isOption));
}

function comparison(phrase: string, holds: (value: Rank, bound: Rank) => boolean): Operator {
  return {
    // As text, 10 would come before 9.
    takes: "other",
    expects: (operand) => `be ${phrase} ${quote(operand)}`,
    compile(use) {
      const literal = use.shape.literal(use.operand, use.pointer);
      const rankOf = rankingFor(use, use.operand);
      const bound = rankOf(literal);
      if (bound === undefined) throw invalid(`${quote(use.operand)} has no order`, use.pointer);
      const steps = 10 + sizeOf(literal);
      const test: Test = (value, { budget }) => {
        budget.spend(steps);
        const rank = rankOf(value);
        return rank !== undefined && holds(rank, bound);
      };
      return about("one", use, whole(use, test));
    },
  };
}

function hasSubstring(part: string): Test {
  return (value, { budget }) => {
    if (typeof value !== "string") return false;
    budget.spend(sizeOf(value) * (1 + part.length / 64));
    return value.includes(part);
  };
}

function hasElement(condition: Condition): Test {
  return (value, evaluation) => Array.isArray(value) && value.some((element) => condition.holds(element, evaluation));
}

const COUNT_SHAPE: Shape = {
  scalar: "number",
  field: (_key, pointer) => refuseCount(pointer),
  element: (pointer) => refuseCount(pointer),
  literal: (value, pointer) => (Number.isInteger(value) && (value as number) >= 0 ? value : refuseCount(pointer)),
};

function refuseCount(pointer: string): never {
  throw invalid('$size takes a count, or operators on one, such as {"$gte": 2}', pointer);
}

function countOf(value: Json | undefined, { budget }: Evaluation): number | undefined {
  if (Array.isArray(value)) return value.length;
  if (typeof value !== "string" && !isJsonObject(value)) return undefined;
  const count = typeof value === "string" ? Array.from(value).length : keysOf(value).length;
  budget.spend(count);
  return count;
}

export const OPERATORS: Record<string, Operator> = {
  $eq: { takes: "value", expects: (operand) => `be ${quote(operand)}`, compile: equality },
  $ne: {
    takes: "value",
    expects: (operand) => `not be ${quote(operand)}`,
    compile: (use) => opposite(use, equality(use)),
  },
  $gt: comparison("above", (value, bound) => value > bound),
  $gte: comparison("at least", (value, bound) => value >= bound),
  $lt: comparison("below", (value, bound) => value < bound),
  $lte: comparison("at most", (value, bound) => value <= bound),
  $in: { takes: "values", expects: (operand) => `be one of ${quote(operand)}`, compile: membership },
  $nin: {
    takes: "values",
    expects: (operand) => `be none of ${quote(operand)}`,
    compile: (use) => opposite(use, membership(use)),
  },

  $exists: {
    takes: "other",
    expects: (operand) => (operand ? "be present" : "be absent"),
    compile(use) {
      if (typeof use.operand !== "boolean") throw invalid("$exists takes true or false", use.pointer);
      // On the wire, a field without presence that holds its zero value is absent.
      return whole(use, (value) => (value !== undefined && !jsonEquals(use.shape.zero, value)) === use.operand);
    },
  },

  $regex: {
    takes: "text",
    expects: (operand) => `match the pattern ${quote(operand)}`,
    compile(use) {
      const { operand: pattern, pointer, shape } = use;
      if (typeof pattern !== "string") throw invalid(`$regex takes a string, not ${quote(pattern)}`, pointer);
      if (shape.zero !== undefined && typeof shape.zero !== "string")
        throw invalid("$regex needs a field that is text", pointer);
      if (shape.isBytes)
        warn(
          `This pattern sees the bytes in base64; for their text, write {"$text": {"$regex": ${quote(pattern)}}}`,
          pointer,
        );
      const compiled = compilePattern(pattern, pointer);
      const matching = whole(use, (value, { budget }) => typeof value === "string" && compiled.matches(value, budget));
      return about("one", use, { ...matching, literal: compiled.literal });
    },
  },

  $contains: {
    takes: "part",
    expects: (operand) => `contain ${quote(operand)}`,
    compile(use) {
      const { operand, shape, pointer } = use;
      if (shape.isBytes && !shape.repeats)
        throw invalid(`To look inside bytes, write {"$text": {"$contains": ${quote(operand)}}}`, pointer);
      if (shape.scalar === "string")
        return about("one", use, whole(use, hasSubstring(String(shape.literal(operand, pointer)))));
      const element = use.compile(operand, elementsOf(use));
      if (isJsonObject(operand))
        return explainedByElements(use, whole(use, hasElement(element), element.weight), [element]);
      const tests = typeof operand === "string" ? [hasElement(element), hasSubstring(operand)] : [hasElement(element)];
      return whole(use, (value, evaluation) => tests.some((test) => test(value, evaluation)), element.weight);
    },
  },

  $all: {
    takes: "parts",
    expects: (operand) => `contain all of ${quote(operand)}`,
    compile(use) {
      const elements = conditionsIn(use, elementsOf(use));
      const tests = elements.map(hasElement);
      const hasAll: Test = (value, evaluation) =>
        Array.isArray(value) && tests.every((test) => test(value, evaluation));
      const condition = whole(use, hasAll, Math.max(1, tests.length));
      const isOfObjects = listOperand(use).every(isJsonObject);
      return about("list", use, isOfObjects ? explainedByElements(use, condition, elements) : condition);
    },
  },

  $size: {
    takes: "other",
    expects: (operand) => `have the size ${quote(operand)}`,
    compile(use) {
      const { scalar = "string" } = use.shape;
      if (scalar !== "string") throw invalid("$size needs a list, a map or a string", use.pointer);
      const size = use.compile(use.operand, { ...use, shape: COUNT_SHAPE });
      const hasSize: Test = (value, evaluation) => {
        const count = countOf(value, evaluation);
        return count !== undefined && size.holds(count, evaluation);
      };
      return about("list", use, whole(use, hasSize));
    },
  },

  $text: {
    takes: "condition on text",
    expects: (operand) => `be text that matches ${quote(operand)}`,
    compile(use) {
      const { operand, shape, path, pointer } = use;
      if (!shape.isBytes) throw invalid("$text needs a bytes field of a schema, or -bin metadata", pointer);
      // As an equality, it can be indexed.
      if (typeof operand === "string") return equality({ ...use, operand: { $text: operand } });
      const inner = use.compile(operand, { shape: TEXT_SHAPE, path: `${path}.$text`, pointer });
      return about("one", use, {
        weight: inner.weight,
        holds(value, evaluation) {
          evaluation.budget.spend(sizeOf(value));
          const text = typeof value === "string" ? decodeUtf8(value) : undefined;
          return text === undefined ? evaluation.fail(path, "$text", operand, value) : inner.holds(text, evaluation);
        },
      });
    },
  },

  $not: {
    takes: "condition",
    expects: (operand) => `not match ${quote(operand)}`,
    compile: (use) => opposite(use, use.compile(use.operand, use)),
  },
  $and: {
    takes: "conditions",
    expects: (operand) => `match all of ${quote(operand)}`,
    compile: (use) => new All(conditionsIn(use, use, 1)),
  },

  $or: {
    takes: "conditions",
    expects: (operand) => `match one of ${quote(operand)}`,
    compile(use) {
      const options = conditionsIn(use, use, 1);
      // It says only as much as its weakest option does.
      const weight = options.reduce((least, option) => Math.min(least, option.weight), Number.POSITIVE_INFINITY);
      return whole(use, (value, evaluation) => options.some((option) => option.holds(value, evaluation)), weight);
    },
  },
};
