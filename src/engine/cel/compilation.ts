// What the parts of the compiler share. It checks a tree and turns it into closures, in one walk.
import { warn } from "../../base/warn.js";
import { quote } from "../../base/wording.js";
import type { Context, Library } from "./functions/overloads.js";
import type { Known } from "./known.js";
import { type Node, Refusal } from "./parse.js";
import type { Value } from "./values/value.js";

/** One evaluation. */
export interface Run extends Context {
  /** The value of each variable, at the place that the compiler gave it. */
  readonly slots: (Value | undefined)[];
  /** Asked only for a variable that is reached. */
  readVariable(name: string): Value;
}

export type Evaluate = (run: Run) => Value;

/** From the last to the first. A seed's results depend on the order, so it must stay. */
export function evaluateAll(parts: readonly Evaluate[], run: Run): Value[] {
  const values = new Array<Value>(parts.length);
  for (let index = parts.length - 1; index >= 0; index--) values[index] = (parts[index] as Evaluate)(run);
  return values;
}

export interface Compiled extends Known {
  readonly evaluate: Evaluate;
}

/** The variables in reach. */
export type Scope = ReadonlyMap<string, Compiled>;

export abstract class Compilation {
  /** The variables and functions that the expression uses. */
  readonly names = new Set<string>();
  /** What one pass over the nodes so far costs. A loop takes its body out, and pays for it in each round. */
  steps = 0;
  private slots = 0;

  constructor(
    private readonly source: string,
    readonly functions: Library,
  ) {}

  abstract compile(node: Node, scope: Scope): Compiled;

  newSlot(): number {
    return this.slots++;
  }

  textOf(node: Node): string {
    return this.source.slice(node.start, node.end);
  }

  refuse(node: Node, message: string): never {
    throw new Refusal(message, node.start);
  }

  warn(message: string): void {
    warn(`In ${quote(this.source)}: ${message}`, "");
  }

  /** For operands whose types do not fit. See {@link Known.isFirm}. */
  mistyped(node: Node, operands: readonly Known[], message: string): void {
    if (operands.every(({ isFirm }) => isFirm)) this.refuse(node, message);
    this.warn(message);
  }
}
