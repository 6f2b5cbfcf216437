// The CEL library has no cost limit, and runs patterns on JavaScript's backtracking engine. So an expression is
// rewritten before it runs: every loop and every operation on a value of unknown size first pays from the budget.

import type { ASTNode } from "@marcbachmann/cel-js";
import { compilePattern, type Pattern } from "../conditions/pattern.js";
import type { Shape } from "../protocol/shape.js";
import type { Usage } from "./values.js";

export interface Metered {
  readonly source: string;
  /** What one run costs, apart from what it pays as it goes. */
  readonly steps: number;
  /** The variables and functions that it names. */
  readonly names: ReadonlySet<string>;
  readonly patterns: readonly Pattern[];
  /** What it looks at in a request. */
  readonly usage: Usage;
}

const STEPS_PER_NODE = 10;
/** `||`, `&&`, `all` and `exists` go on after an error, and making an error is slow. */
const STEPS_PER_CAUGHT_ERROR = 250;
const STEPS_PER_TIME_ZONE = 20_000;

const LOOPS = new Set(["all", "exists", "exists_one", "map", "filter"]);
/** Their cost is the product of two sizes. */
const SEARCHES = new Set(["contains", "indexOf", "lastIndexOf", "split", "join", "replace"]);
/** Their cost grows faster than their text. */
const PARSERS = new Set(["int", "uint", "double", "duration", "timestamp"]);

/** What is known of a value: its type, and which part of a request it is. */
interface Known {
  readonly shape?: Shape;
  readonly usage?: Usage;
}

/** The variables in reach. */
type Scope = ReadonlyMap<string, Known>;

interface Piece extends Known {
  readonly text: string;
}

/** For a use that may look at all of a value. */
function whole({ text, usage }: Piece): string {
  if (usage) usage.isWhole = true;
  return text;
}

function usageOfField({ usage }: Piece, name: string): Usage | undefined {
  if (!usage) return undefined;
  usage.fields ??= new Map();
  if (!usage.fields.has(name)) usage.fields.set(name, {});
  return usage.fields.get(name);
}

/** Also checks field names against `shapes`, the variables that hold requests, and gives them their `.proto` spelling. */
export function meter(root: ASTNode, source: string, shapes: ReadonlyMap<string, Shape>): Metered {
  const patterns: Pattern[] = [];
  const usage: Usage = {};
  const names = new Set<string>();
  let steps = 0;

  function field(parent: Piece, key: string): { name: string; shape?: Shape } {
    return parent.shape && !parent.shape.isAny ? parent.shape.field(key, "", {}) : { name: key };
  }

  function rewrite(node: ASTNode, scope: Scope): Piece {
    const text = (child: ASTNode): string => whole(rewrite(child, scope));
    const read = (child: ASTNode): string => (child.op === "value" ? text(child) : `_read(${text(child)})`);
    steps += STEPS_PER_NODE;
    switch (node.op) {
      case "value": {
        const literal = source.slice(node.start, node.end);
        steps += literal.length;
        return { text: `(${literal})` };
      }
      case "id":
        names.add(node.args);
        return { text: node.args, ...scope.get(node.args) };
      case ".": {
        const parent = rewrite(node.args[0], scope);
        const { name, shape } = field(parent, node.args[1]);
        return { text: `${parent.text}[${JSON.stringify(name)}]`, shape, usage: usageOfField(parent, name) };
      }
      case "[]": {
        const parent = rewrite(node.args[0], scope);
        const [, key] = node.args;
        const isIndex = key.op === "value" && typeof key.args === "bigint";
        if (isIndex && parent.usage) parent.usage.length = Math.max(parent.usage.length ?? 0, Number(key.args) + 1);
        const from = isIndex ? parent.text : whole(parent);
        return {
          text: `${from}[${read(key)}]`,
          shape: elementShape(parent.shape),
          usage: isIndex ? parent.usage : undefined,
        };
      }
      case "list":
        return { text: `[${node.args.map(text).join()}]` };
      case "map":
        return { text: `dyn({${node.args.map(([key, value]) => `${read(key)}: ${text(value)}`).join()}})` };
      case "?:":
        return { text: `(${text(node.args[0])} ? ${text(node.args[1])} : ${text(node.args[2])})` };
      case "!_":
      case "-_":
        return { text: `(${node.op[0]}${text(node.args)})` };
      case "||":
      case "&&":
        steps += STEPS_PER_CAUGHT_ERROR;
        return { text: `(${node.args.map(text).join(node.op)})` };
      case "call":
        return { text: rewriteFunction(node.args[0], node.args[1], scope) };
      case "rcall":
        return { text: rewriteMethod(node.args[0], node.args[1], node.args[2], scope) };
      default:
        return { text: `(${(node.args as ASTNode[]).map(read).join(` ${node.op} `)})` };
    }
  }

  function rewriteFunction(name: string, args: ASTNode[], scope: Scope): string {
    names.add(name);
    const [first, second] = args;
    if (name === "has" && first?.op === ".") {
      const parent = rewrite(first.args[0], scope);
      const key = field(parent, first.args[1]).name;
      usageOfField(parent, key);
      return `_has(${parent.text}, ${JSON.stringify(key)})`;
    }
    const isFixedPattern = name === "matches" && second?.op === "value";
    if (isFixedPattern) patterns.push(compilePattern(String(second.args)));
    const charge = PARSERS.has(name) ? "_parse" : "_read";
    return `${isFixedPattern ? "_matches" : name}(${args.map((arg) => `${charge}(${whole(rewrite(arg, scope))})`).join()})`;
  }

  function rewriteMethod(name: string, receiver: ASTNode, args: ASTNode[], scope: Scope): string {
    if (name === "matches") return rewriteFunction(name, [receiver, ...args], scope);
    const target = rewrite(receiver, scope);
    const [first, ...rest] = args;
    const variable = String(first?.args);
    if (LOOPS.has(name)) {
      const before = steps;
      const inner = new Map(scope).set(variable, { shape: elementShape(target.shape) });
      const body = rest.map((arg) => whole(rewrite(arg, inner)));
      return `_loop(${whole(target)}, ${steps - before + STEPS_PER_CAUGHT_ERROR}).${name}(${variable}, ${body.join()})`;
    }
    if (name === "bind") {
      const value = rewrite(rest[0] as ASTNode, scope);
      return `cel.bind(${variable}, ${value.text}, ${whole(rewrite(rest[1] as ASTNode, new Map(scope).set(variable, { shape: value.shape, usage: value.usage })))})`;
    }
    if (name.startsWith("get") && first) steps += STEPS_PER_TIME_ZONE;
    const given = args.map((arg) => `_read(${whole(rewrite(arg, scope))})`);
    if (!SEARCHES.has(name) || !first) return `_read(${whole(target)}).${name}(${given.join()})`;
    return `cel.bind(_part, ${given[0]}, _search(${whole(target)}, _part).${name}(${["_part", ...given.slice(1)].join()}))`;
  }

  const scope = new Map(Array.from(shapes, ([name, shape]) => [name, { shape, usage }]));
  return { source: whole(rewrite(root, scope)), steps, names, patterns, usage };
}

/** Undefined for a value that is no list, such as a map, whose keys a loop goes over. */
function elementShape(shape: Shape | undefined): Shape | undefined {
  return Array.isArray(shape?.zero) ? shape.element("") : undefined;
}
