// GripMock computes and compares in floats. A list stands for its elements.
import { celAnd, celIf, celUsing } from "../../dialect/cel.js";
import { noEquivalent } from "../../dialect/templates.js";
import {
  bool,
  type Differs,
  float,
  type GoValue,
  integer,
  integerOf,
  isNumeric,
  literalOf,
  numberOf,
  text,
} from "./values.js";

/** The CEL for the list of doubles, if the only argument is a list. */
function listed([only, other]: readonly GoValue[]): string | undefined {
  return only?.type === "list" && only.element && !other
    ? `${only.cel}.map(n, ${numberOf(only.element("n"))})`
    : undefined;
}

const orZero = (numbers: string, body: (list: string) => string): string =>
  celUsing("ns", numbers, (list) => celIf(`size(${list}) == 0`, "0.0", body(list)));

/** CEL has no fold, so a product goes through a list of bounded length. */
const MAX_FACTORS = 16;
const productOf = (numbers: string): string => {
  const factors = Array.from({ length: MAX_FACTORS }, (_, index) => `f[${index}]`).join(" * ");
  return `cel.bind(f, ${numbers} + lists.range(${MAX_FACTORS}).map(i, 1.0), ${factors})`;
};

/** Dividing by zero leaves the number as it is. */
function quotient(dividend: string, divisor: GoValue): string {
  if (divisor.literal !== undefined) return Number(divisor.literal) ? `(${dividend} / ${numberOf(divisor)})` : dividend;
  return `(${dividend} / ${celUsing("by", numberOf(divisor), (by) => celIf(`${by} == 0.0`, "1.0", by))})`;
}

type Fold = (left: number, right: number) => number;

function folding(fold: Fold, ofSeveral: (args: GoValue[]) => string, ofList: (numbers: string) => string) {
  return (...args: GoValue[]): GoValue => {
    const numbers = listed(args);
    if (numbers) return float(ofList(numbers));
    if (args.length === 0) noEquivalent("arithmetic without numbers");
    const literals = args.map(({ literal }) => literal);
    const result = literals.every((each) => typeof each === "number") ? literals.reduce(fold) : Number.NaN;
    if (Number.isFinite(result)) return literalOf(result, true);
    // One argument that is no number makes the whole 0.
    return float(celIf(celAnd(...args.map(isNumeric)), ofSeveral(args), "0.0"));
  };
}

const between = (sign: string) => (args: GoValue[]) => `(${args.map(numberOf).join(` ${sign} `)})`;
const among = (name: string) => (args: GoValue[]) => `[${args.map(numberOf).join(", ")}].${name}()`;
const over = (name: string) => (numbers: string) => orZero(numbers, (list) => `${list}.${name}()`);
const rounding = (name: string) => (value: GoValue) => float(`math.${name}(${numberOf(value)})`);

export function arithmeticFunctions(differs: Differs): Record<string, (...args: GoValue[]) => GoValue> {
  const add = folding(
    (a, b) => a + b,
    between("+"),
    (numbers) => `double(${numbers}.sum())`,
  );

  /** GripMock's own comparisons are false unless both sides are numbers, even `eq`. */
  const comparing = (sign: string) => (left: GoValue, right: GoValue) => {
    const tests = [left, right].map(isNumeric);
    if (!tests.includes("false")) return bool(celAnd(...tests, `(${numberOf(left)} ${sign} ${numberOf(right)})`));
    differs("GripMock compares only numbers, so this comparison is always false, and so it is here");
    return literalOf(false);
  };

  /** Go's own, which compare text as text. */
  const ordering = (sign: string) => (left: GoValue, right: GoValue) => {
    const isPlain = left.type === right.type && (left.type === "string" || left.type === "bool");
    const [one, other] = [left, right].map((side) =>
      isPlain || [left.type, right.type].includes("string")
        ? celIf(side.exists, `string(${side.cel})`, '""')
        : numberOf(side),
    );
    return bool(`(${one} ${sign} ${other})`);
  };

  return {
    add,
    sum: add,
    sub: folding(
      (a, b) => a - b,
      between("-"),
      (numbers) => orZero(numbers, (list) => `(2.0 * ${list}[0] - ${list}.sum())`),
    ),
    mul: folding(
      (a, b) => a * b,
      between("*"),
      (numbers) => {
        differs(`The product of a list takes its first ${MAX_FACTORS} numbers`);
        return productOf(numbers);
      },
    ),
    div: folding(
      (a, b) => a / (b || 1),
      ([first, ...divisors]) => divisors.reduce(quotient, numberOf(first as GoValue)),
      () => noEquivalent("div over a list"),
    ),
    mod: (left, right) =>
      float(celUsing("by", numberOf(right), (by) => celIf(`${by} == 0.0`, "0.0", `${numberOf(left)} % ${by}`))),
    min: folding((a, b) => Math.min(a, b), among("min"), over("min")),
    max: folding((a, b) => Math.max(a, b), among("max"), over("max")),
    avg: folding(() => Number.NaN, among("avg"), over("avg")),
    round: rounding("round"),
    floor: rounding("floor"),
    ceil: rounding("ceil"),
    int: (value) => integer(integerOf(value)),
    int64: (value) => integer(integerOf(value)),
    float: (value) => float(numberOf(value)),
    decimal: (value) =>
      text(
        celUsing("x", numberOf(value), (x) =>
          celIf(`${x} == math.floor(${x})`, `"%.1f".format([${x}])`, `string(${x})`),
        ),
      ),
    eq: comparing("=="),
    gt: comparing(">"),
    gte: comparing(">="),
    lt: comparing("<"),
    lte: comparing("<="),
    ne: ordering("!="),
    ge: ordering(">="),
    le: ordering("<="),
  };
}
