// Calls of operators and functions.
import { isWarningWanted } from "../../base/warn.js";
import { likelyName } from "../../base/wording.js";
import { compilePattern, type Pattern } from "../conditions/pattern.js";
import { type Compilation, type Compiled, type Evaluate, evaluateAll, type Scope } from "./compilation.js";
import { problemWithFake } from "./functions/chance.js";
import { VARIADIC_FUNCTIONS } from "./functions/math.js";
import { joinFields } from "./functions/operators.js";
import { callOverload, isOperator, type Library, noOverload, type Overload } from "./functions/overloads.js";
import { firm, type Known, typeName } from "./known.js";
import { checkComparison, warnOfArguments } from "./mistakes.js";
import type { Node } from "./parse.js";
import { fail } from "./values/failure.js";
import { celReading, jsonReading, kindOf, type Value } from "./values/value.js";

/** A method's name starts with a dot, and its receiver is the first of `nodes`. */
export function compileCall(
  compilation: Compilation,
  node: Node,
  name: string,
  nodes: readonly Node[],
  scope: Scope,
): Compiled {
  const given = nodes.map((arg) => compilation.compile(arg, scope));
  const args =
    VARIADIC_FUNCTIONS.has(name) && given.length > 0 ? [gathered(given.map(({ evaluate }) => evaluate))] : given;
  const overloads =
    compilation.functions.get(name)?.filter(({ parameters }) => parameters.length === args.length) ?? [];
  const mismatch = (): string => noOverload(name, args.map(typeName));
  if (overloads.length === 0) compilation.refuse(node, mismatch() + hintFor(name, compilation.functions));
  const possible = overloads.filter((overload) => mayFit(overload, args, isOperator(name)));
  if (possible.length === 0) compilation.mistyped(node, args, mismatch());
  checkComparison(compilation, node, name, args);
  if (isWarningWanted()) warnOfArguments(compilation, name, overloads, args);
  const literal = args.at(-1)?.literal;
  const problem = name === "fake" && typeof literal === "string" && problemWithFake(literal);
  if (problem) compilation.refuse(node, problem);
  compilation.names.add(name);
  const operands = args.map(({ evaluate }) => evaluate);
  const isFixedPattern = /^\.?matches$/.test(name) && typeof literal === "string";
  return {
    ...resultOf(overloads, possible, args),
    evaluate: isFixedPattern
      ? matching(operands[0] as Evaluate, compilePattern(literal))
      : calling(name, overloads, operands),
  };
}

const gathered = (parts: readonly Evaluate[]): Compiled => ({
  ...firm("list"),
  evaluate: (run) => evaluateAll(parts, run),
});

function hintFor(name: string, functions: Library): string {
  const likely = functions.has(name)
    ? undefined
    : likelyName(
        name,
        [...functions.keys()].filter((each) => !isOperator(each)),
      );
  return likely ? `; did you mean ${likely}()?` : "";
}

/** A function, unlike an operator, takes a whole double for an int. */
function mayFit({ parameters }: Overload, args: readonly Known[], isStrict: boolean): boolean {
  return parameters.every(
    (allowed, index) =>
      args[index]?.kinds?.some((kind) => allowed.has(kind) || (!isStrict && kind === "double" && allowed.has("int"))) ??
      true,
  );
}

function resultOf(overloads: readonly Overload[], possible: readonly Overload[], args: readonly Known[]): Known {
  const only = overloads[0]?.result;
  if (only && overloads.every(({ result }) => result === only)) return firm(only);
  // With one type for each argument, the first overload that fits is the one that runs.
  const isDecided = args.every(({ kinds }) => kinds?.length === 1);
  const result = isDecided ? possible[0]?.result : undefined;
  return result ? { kinds: [result], isFirm: args.every(({ isFirm }) => isFirm) } : {};
}

function matching(subject: Evaluate, pattern: Pattern): Evaluate {
  return (run) => {
    const value = subject(run);
    const text = kindOf(value) === "string" ? jsonReading(value) : celReading(value, run.budget);
    if (typeof text !== "string") return fail(noOverload(".matches", [kindOf(text), "string"]));
    return pattern.matches(text, run.budget);
  };
}

function calling(name: string, overloads: readonly Overload[], operands: readonly Evaluate[]): Evaluate {
  const [first, second] = operands as [Evaluate, Evaluate];
  const [{ run: operate, takesDuals }] = overloads as [Overload];
  // The comparisons take any values and pay for themselves, so they need no choosing.
  if (takesDuals && isOperator(name)) return (run) => operate(first(run), second(run), run);
  if (name === "+") {
    return (run) => {
      const args: [Value, Value] = [first(run), second(run)];
      return joinFields(...args, run) ?? callOverload(name, overloads, args, run);
    };
  }
  // As text, a field is what JSON has for it.
  if (name === "string") {
    return (run) => {
      const value = first(run);
      return callOverload(name, overloads, [kindOf(value) === "string" ? jsonReading(value) : value], run);
    };
  }
  return (run) => callOverload(name, overloads, evaluateAll(operands, run), run);
}
