// What can be seen to be wrong with a call before any request comes.
import { Budget } from "../../base/budget.js";
import { canonicalBase64, readableText } from "../../base/bytes.js";
import { NO_LIMITS } from "../../base/limits.js";
import { isWarningWanted } from "../../base/warn.js";
import { quote, suggest } from "../../base/wording.js";
import type { Shape } from "../protocol/shape.js";
import type { Compilation } from "./compilation.js";
import { callOverload, noOverload, type Overload } from "./functions/overloads.js";
import { localTime } from "./functions/zones.js";
import { itemOf, type Known, mayBe, typeName } from "./known.js";
import type { Node } from "./parse.js";
import { Failure } from "./values/failure.js";
import { parseDuration, parseRfc3339, Timestamp } from "./values/time.js";
import type { Kind } from "./values/value.js";

const NUMBERS: Kind[] = ["int", "uint", "double"];
const ORDERED: Kind[] = [...NUMBERS, "bool", "string", "bytes", "timestamp", "duration"];

const areComparable = (left: Known, right: Known): boolean =>
  left.kinds?.some((kind) => mayBe(right, ...(NUMBERS.includes(kind) ? NUMBERS : [kind]))) ?? true;

export function checkComparison(compilation: Compilation, node: Node, sign: string, args: readonly Known[]): void {
  const [left = {}, right = {}] = args;
  const mistyped = (): void => compilation.mistyped(node, args, noOverload(sign, args.map(typeName)));
  if (/^[<>]=?$/.test(sign)) {
    if (!areComparable(left, right) || !mayBe(left, ...ORDERED) || !mayBe(right, ...ORDERED)) mistyped();
  } else if (sign === "in") {
    if (!mayBe(right, "list", "map")) mistyped();
    for (const item of right.elements ?? [itemOf(right)]) warnIfNeverEqual(compilation, left, item);
  } else if (sign === "==" || sign === "!=") {
    const isSimple = args.every((arg) => arg.isFirm && mayBe(arg, ...ORDERED));
    if (isSimple && !areComparable(left, right)) mistyped();
    warnIfNeverEqual(compilation, left, right);
  }
}

function warnIfNeverEqual(compilation: Compilation, left: Known, right: Known): void {
  const problem = isWarningWanted() && (whyNeverEqual(left, right) ?? whyNeverEqual(right, left));
  if (problem) compilation.warn(problem);
}

function whyNeverEqual(value: Known, other: Known): string | undefined {
  const { shape } = value;
  if (typeName(value) === "null_type") return undefined;
  if (typeName(other) === "null_type")
    return shape && value.kinds && shape.unset !== null
      ? "this field is never null; has(…) tells whether it is set"
      : undefined;
  if (!areComparable(value, other)) return `${typeName(value)} and ${typeName(other)} are never equal`;
  return shape && typeof other.literal === "string" ? whyNeverText(shape, other.literal) : undefined;
}

/** Why a field's JSON is never this text, or is not what the text seems to mean. */
function whyNeverText(shape: Shape, text: string): string | undefined {
  const { declared, scalar, isBytes } = shape;
  if (isBytes) {
    const seemsText = /^[a-z]+$/.test(text) && readableText(text) === undefined;
    if (canonicalBase64(text) === text && !seemsText) return undefined;
    return `beside bytes, ${quote(text)} is read as base64; if it is text, write b${quote(text)}`;
  }
  if (declared?.kind === "enum") {
    if (!Object.hasOwn(declared.numbers, text))
      return `${declared.name} has no value ${quote(text)}; ${suggest(text, Object.keys(declared.numbers))}`;
    const name = shape.literal(text, "");
    return name === text ? undefined : `${text} is an alias, which reads as ${name}`;
  }
  if (scalar !== "timestamp" && scalar !== "duration") return undefined;
  const isCanonical =
    scalar === "timestamp"
      ? parseRfc3339(text)?.toString().replace(".000Z", "Z") === text
      : parseDuration(text) && /^-?(0|[1-9]\d*)(\.(\d{3}){1,3}(?<!000))?s$/.test(text);
  return isCanonical ? undefined : `a ${scalar} is never written ${quote(text)}; compare it with ${scalar}(…)`;
}

const CONVERSIONS = new Set(["bool", "int", "uint", "double", "timestamp", "duration", "base64.decode"]);
const TEXT_FUNCTIONS = /^(string|\.?matches|\.(startsWith|endsWith|contains))$/;

export function warnOfArguments(
  compilation: Compilation,
  name: string,
  overloads: readonly Overload[],
  args: readonly Known[],
): void {
  if (args[0]?.shape?.isBytes && TEXT_FUNCTIONS.test(name))
    compilation.warn(
      `${name.replace(".", "")} sees a bytes field as base64; for its text, write .string() after the field`,
    );
  const literal = args.at(-1)?.literal;
  if (literal === undefined) return;
  if ((name === "/" || name === "%") && literal === 0n && typeName(args[0] ?? {}) === "int")
    compilation.warn("division by zero");
  // A literal is short, so trying it is quick.
  const budget = new Budget(NO_LIMITS);
  const takesZone = args.length === (name === ".format" ? 3 : 2) && /^\.(get|format)/.test(name);
  try {
    if (CONVERSIONS.has(name)) callOverload(name, overloads, [literal], { budget, random: Math.random });
    if (takesZone && typeof literal === "string") localTime(new Timestamp(0n), literal, budget);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    compilation.warn(error.message);
  }
}
