// `&&`, `||` and `?:`. An operand that decides the outcome outweighs another that fails, whichever comes first.
import type { Compilation, Compiled, Evaluate, Run, Scope } from "./compilation.js";
import { firm, mayBe, typeName } from "./known.js";
import type { Node } from "./parse.js";
import { Failure, fail } from "./values/failure.js";
import { celReading, kindOf } from "./values/value.js";

export type Test = (run: Run) => boolean;

/** Throwing and catching is slow. */
const STEPS_PER_CAUGHT_FAILURE = 250;

const asTest =
  (evaluate: Evaluate): Test =>
  (run) => {
    const value = celReading(evaluate(run), run.budget);
    return typeof value === "boolean" ? value : fail(`A condition must be true or false, not ${kindOf(value)}`);
  };

export function compileTest(compilation: Compilation, node: Node, scope: Scope): Test {
  const test = compilation.compile(node, scope);
  if (!mayBe(test, "bool"))
    compilation.mistyped(node, [test], `a condition must be true or false, not ${typeName(test)}`);
  return asTest(test.evaluate);
}

export function attempt(test: Test, run: Run): boolean | Failure {
  try {
    return test(run);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    run.budget.spend(STEPS_PER_CAUGHT_FAILURE);
    return error;
  }
}

export function compileLogic(
  compilation: Compilation,
  sign: "||" | "&&",
  nodes: readonly [Node, Node],
  scope: Scope,
): Compiled {
  const left = compileTest(compilation, nodes[0], scope);
  const right = compileTest(compilation, nodes[1], scope);
  const decisive = sign === "||";
  return {
    ...firm("bool"),
    evaluate(run) {
      const first = attempt(left, run);
      if (first === decisive || right(run) === decisive) return decisive;
      if (first instanceof Failure) throw first;
      return !decisive;
    },
  };
}

export function compileChoice(compilation: Compilation, nodes: readonly [Node, Node, Node], scope: Scope): Compiled {
  const test = compileTest(compilation, nodes[0], scope);
  const { evaluate: ifTrue, ...one } = compilation.compile(nodes[1], scope);
  const { evaluate: ifFalse, ...other } = compilation.compile(nodes[2], scope);
  const isAlike = String(one.kinds) === String(other.kinds);
  return {
    ...(isAlike && { kinds: one.kinds, isFirm: one.isFirm && other.isFirm }),
    evaluate: (run) => (test(run) ? ifTrue(run) : ifFalse(run)),
  };
}
