import type { Compilation, Scope } from "./compilation.js";
import type { Known } from "./known.js";
import type { Node } from "./parse.js";
import type { Value } from "./values/value.js";

/** Gives the variable of a macro a slot, and the scope that has it. */
export function declareLocal(
  compilation: Compilation,
  variable: Node,
  known: Known,
  outer: Scope,
): { slot: number; scope: Scope } {
  if (variable.op !== "id") compilation.refuse(variable, "this must be a name for a variable");
  const slot = compilation.newSlot();
  return { slot, scope: new Map(outer).set(variable.args, { ...known, evaluate: (run) => run.slots[slot] as Value }) };
}
