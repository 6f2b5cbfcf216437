// What looks like a call, but decides itself whether and how often its arguments are evaluated.
import type { Compilation, Compiled, Evaluate, Run, Scope } from "./compilation.js";
import { compileHas } from "./fields.js";
import { firm, type Known } from "./known.js";
import { declareLocal } from "./locals.js";
import { compileLoop } from "./loops.js";
import type { Node } from "./parse.js";
import { fail } from "./values/failure.js";
import { kindOf, NONE, Optional, type Value } from "./values/value.js";

/** Undefined if this is an ordinary call. A method's name starts with a dot, and its receiver is the first of `args`. */
export function compileMacro(
  compilation: Compilation,
  name: string,
  args: readonly Node[],
  scope: Scope,
): Compiled | undefined {
  const [first, second, third, fourth] = args as [Node, Node, Node, Node];
  switch (`${name}/${args.length}`) {
    case "has/1":
      if (first.op !== ".")
        compilation.refuse(first, "has() invalid argument; it takes a field, as in has(request.name)");
      return compileHas(compilation, compilation.compile(first.args[0], scope), first.args[1]);
    case ".bind/4": {
      const { evaluate, ...known } = compilation.compile(third, scope);
      const { body, result } = compileBody(compilation, second, known, fourth, scope);
      return { kinds: result.kinds, isFirm: result.isFirm, evaluate: binding(evaluate, body) };
    }
    case ".or/2":
    case ".orValue/2":
      return orElse(
        compilation.compile(first, scope).evaluate,
        compilation.compile(second, scope).evaluate,
        name === ".or",
      );
    case ".optMap/3":
    case ".optFlatMap/3": {
      const { evaluate } = compilation.compile(first, scope);
      return mapOptional(evaluate, compileBody(compilation, second, {}, third, scope).body, name === ".optFlatMap");
    }
    default:
      return compileLoop(compilation, name, args, scope);
  }
}

type Body = (value: Value, run: Run) => Value;

/** An expression with one more variable in reach. */
function compileBody(
  compilation: Compilation,
  variable: Node,
  known: Known,
  node: Node,
  outer: Scope,
): { body: Body; result: Known } {
  const { slot, scope } = declareLocal(compilation, variable, known, outer);
  const { evaluate, ...result } = compilation.compile(node, scope);
  const body: Body = (value, run) => {
    run.slots[slot] = value;
    return evaluate(run);
  };
  return { body, result };
}

const binding =
  (value: Evaluate, body: Body): Evaluate =>
  (run) =>
    body(value(run), run);

const asOptional = (value: Value): Optional =>
  value instanceof Optional ? value : fail(`This must be an optional, such as request.?name, not ${kindOf(value)}`);

function orElse(optional: Evaluate, otherwise: Evaluate, givesOptional: boolean): Compiled {
  return {
    evaluate(run) {
      const given = asOptional(optional(run));
      if (given.value !== undefined) return givesOptional ? given : given.value;
      return givesOptional ? asOptional(otherwise(run)) : otherwise(run);
    },
  };
}

function mapOptional(optional: Evaluate, body: Body, isFlat: boolean): Compiled {
  return {
    ...firm("optional_type"),
    evaluate(run) {
      const { value } = asOptional(optional(run));
      if (value === undefined) return NONE;
      return isFlat ? asOptional(body(value, run)) : new Optional(body(value, run));
    },
  };
}
