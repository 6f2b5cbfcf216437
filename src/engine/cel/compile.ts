import { likelyName } from "../../base/wording.js";
import { compileCall } from "./calls.js";
import { Compilation, type Compiled, type Evaluate, evaluateAll, type Run, type Scope } from "./compilation.js";
import { compileField, compileIndex } from "./fields.js";
import { library } from "./functions/library.js";
import type { Library } from "./functions/overloads.js";
import { firm, type Known } from "./known.js";
import { compileChoice, compileLogic } from "./logic.js";
import { compileMacro } from "./macros.js";
import { literalValue, type Node, parse } from "./parse.js";
import { BuiltMap, identityOf, weightOfKey } from "./values/built-map.js";
import { kindOf, TYPES, type Value } from "./values/value.js";

/** A checked expression. */
export interface Program {
  /** `dyn` unless the expression alone decides it. */
  readonly type: string;
  /** The variables and functions that it uses. */
  readonly names: ReadonlySet<string>;
  /** Throws a `Failure`, or the budget's refusal. */
  readonly evaluate: Evaluate;
}

const STEPS_PER_NODE = 10;

const { timestamp, duration, ...NAMED_TYPES } = TYPES;
const PROTOBUF_TYPES = new BuiltMap().set("Timestamp", timestamp).set("Duration", duration);
const CONSTANTS = new Map<string, Value>([
  ...Object.entries(NAMED_TYPES),
  ["google", new BuiltMap().set("protobuf", PROTOBUF_TYPES)],
  ["cel", new BuiltMap()],
  ["optional", new BuiltMap()],
]);

/** Throws a `Refusal`. Warns of what is probably a mistake. */
export function compileProgram(source: string, variables: ReadonlyMap<string, Known>, functions = library()): Program {
  const compiler = new Compiler(source, variables, functions);
  const { evaluate, kinds, isFirm } = compiler.compile(parse(source), new Map());
  const { names, steps } = compiler;
  return {
    type: (isFirm && kinds?.[0]) || "dyn",
    names,
    evaluate(run) {
      run.budget.spend(steps);
      return evaluate(run);
    },
  };
}

const constant = (value: Value): Compiled => ({ ...firm(kindOf(value)), literal: value, evaluate: () => value });

const readOnce =
  (name: string, slot: number): Evaluate =>
  (run) => {
    run.slots[slot] ??= run.readVariable(name);
    return run.slots[slot];
  };

function listOf(elements: readonly Compiled[]): Compiled {
  const parts = elements.map(({ evaluate }) => evaluate);
  return { ...firm("list"), elements, evaluate: (run) => evaluateAll(parts, run) };
}

/** Keys that are whole numbers come first and in order, as in the map's JSON. */
function rankOf(key: Value): number {
  const text = String(identityOf(key));
  return /^(0|[1-9]\d{0,8})$/.test(text) ? Number(text) : Number.MAX_SAFE_INTEGER;
}

function buildMap(entries: readonly (readonly [Evaluate, Evaluate])[], run: Run): BuiltMap {
  const made = entries.map(([makeKey, makeValue]) => {
    const key = makeKey(run);
    run.budget.spend(STEPS_PER_NODE + weightOfKey(key));
    return { key, rank: rankOf(key), value: makeValue(run) };
  });
  const map = new BuiltMap();
  for (const { key, value } of made.sort((left, right) => left.rank - right.rank)) map.set(key, value);
  return map;
}

const mapOf = (entries: readonly (readonly [Evaluate, Evaluate])[]): Compiled => ({
  ...firm("map"),
  evaluate: (run) => buildMap(entries, run),
});

class Compiler extends Compilation {
  private readonly used = new Map<string, Compiled>();

  constructor(
    source: string,
    private readonly variables: ReadonlyMap<string, Known>,
    functions: Library,
  ) {
    super(source, functions);
  }

  compile(node: Node, scope: Scope): Compiled {
    this.steps += STEPS_PER_NODE;
    switch (node.op) {
      case "value":
        return constant(literalValue(node.args, this.textOf(node)));
      case "id":
        return scope.get(node.args) ?? this.variable(node, node.args);
      case ".":
      case ".?":
        return compileField(this, this.compile(node.args[0], scope), node.args[1], node.op === ".?");
      case "[]":
      case "[?]":
        return compileIndex(
          this,
          this.compile(node.args[0], scope),
          this.compile(node.args[1], scope),
          node.op === "[?]",
        );
      case "list":
        return listOf(node.args.map((element) => this.compile(element, scope)));
      case "map":
        return this.map(node.args, scope);
      case "?:":
        return compileChoice(this, node.args, scope);
      case "||":
      case "&&":
        return compileLogic(this, node.op, node.args, scope);
      case "!_":
      case "-_":
        return compileCall(this, node, node.op.charAt(0), [node.args], scope);
      case "call":
        return this.call(node, node.args[0], node.args[1], scope);
      case "rcall": {
        const [name, receiver, args] = node.args;
        const qualified = receiver.op === "id" && !scope.has(receiver.args) ? `${receiver.args}.` : undefined;
        if (qualified && [...this.functions.keys()].some((known) => known.startsWith(qualified)))
          return this.call(node, qualified + name, args, scope);
        return this.call(node, `.${name}`, [receiver, ...args], scope);
      }
      default:
        return compileCall(this, node, node.op, node.args, scope);
    }
  }

  private call(node: Node, name: string, args: readonly Node[], scope: Scope): Compiled {
    return compileMacro(this, name, args, scope) ?? compileCall(this, node, name, args, scope);
  }

  private variable(node: Node, name: string): Compiled {
    const known = this.variables.get(name);
    if (!known) {
      if (CONSTANTS.has(name)) return constant(CONSTANTS.get(name) as Value);
      const likely = likelyName(name, this.variables.keys());
      this.refuse(node, `Unknown variable: ${name}${likely ? `; did you mean ${likely}?` : ""}`);
    }
    const variable = this.used.get(name) ?? { ...known, evaluate: readOnce(name, this.newSlot()) };
    this.used.set(name, variable);
    this.names.add(name);
    return variable;
  }

  private map(entries: readonly (readonly [Node, Node])[], scope: Scope): Compiled {
    const written = new Set<unknown>();
    return mapOf(
      entries.map(([keyNode, valueNode]) => {
        const { literal, evaluate } = this.compile(keyNode, scope);
        if (literal !== undefined && written.size === written.add(identityOf(literal)).size)
          this.warn(`the map has the key ${this.textOf(keyNode)} twice, and keeps the last`);
        return [evaluate, this.compile(valueNode, scope).evaluate];
      }),
    );
  }
}
