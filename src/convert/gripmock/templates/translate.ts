// Runs a Go template on values that are CEL, which gives the CEL for its result.
import { getOwn } from "../../../base/json.js";
import { celAnd, celIf } from "../../dialect/cel.js";
import {
  type Allowance,
  concatenation,
  MAX_CEL_LENGTH,
  MAX_TEMPLATE_DEPTH,
  noEquivalent,
  type Piece,
} from "../../dialect/templates.js";
import { FailsInGripMock, type GoFunction, goFunctions, OPTIONAL_LAST } from "./functions.js";
import { memberOf } from "./request.js";
import type { Block, Node, Operand, Pipeline } from "./syntax.js";
import { type Differs, type GoValue, integer, literalOf, NEEDS_SCHEMA, printed, text, truthOf } from "./values.js";

interface Scope {
  readonly dot: GoValue;
  readonly variables: ReadonlyMap<string, GoValue>;
  readonly depth: number;
}

const IS_RANDOM = /\b(uuid|random|random_int|random_item|fake)\(/;

export class Translation {
  private readonly functions: Record<string, GoFunction>;

  constructor(
    private readonly data: GoValue,
    private readonly differs: Differs,
    private readonly allowance: Allowance,
  ) {
    this.functions = goFunctions(differs);
  }

  /** The values that the template prints, in order. */
  run(nodes: readonly Node[]): GoValue[] {
    return this.sequence(nodes, { dot: this.data, variables: new Map([["$", this.data]]), depth: 0 });
  }

  print(values: readonly GoValue[]): Piece[] {
    return values.map((value) => printed(value, this.differs));
  }

  private sequence(nodes: readonly Node[], scope: Scope): GoValue[] {
    if (scope.depth > MAX_TEMPLATE_DEPTH) noEquivalent("too many variables or blocks");
    const values: GoValue[] = [];
    for (const [at, node] of nodes.entries()) {
      if (node.kind === "text") values.push(literalOf(node.text));
      else if (node.kind !== "action") values.push(this.block(node, scope));
      else if (node.variables.length === 0) values.push(this.pipeline(node.pipeline, scope));
      else return [...values, ...this.withVariable(node, nodes.slice(at + 1), scope)];
    }
    return values;
  }

  /** A variable is written out wherever it is used, unless that would draw it again. */
  private withVariable(
    { variables, pipeline }: Pick<Block, "variables" | "pipeline">,
    rest: Node[],
    scope: Scope,
  ): GoValue[] {
    const value = this.pipeline(pipeline, scope);
    if (!IS_RANDOM.test(value.cel)) return this.sequence(rest, inner(scope, scope.dot, variables, [value]));
    const name = `v${scope.depth}`;
    const body = this.text(rest, inner(scope, scope.dot, variables, [{ ...value, cel: name }]));
    return [text(`cel.bind(${name}, ${value.cel}, ${body})`)];
  }

  private text(nodes: readonly Node[], scope: Scope): string {
    return concatenation(this.print(this.sequence(nodes, scope)));
  }

  private block({ kind, variables, pipeline, body, otherwise }: Block, scope: Scope): GoValue {
    try {
      const value = this.pipeline(pipeline, scope);
      const present = { ...value, exists: undefined };
      const alternative = this.text(otherwise, inner(scope, scope.dot, variables, [value]));
      if (kind !== "range") {
        const then = this.text(body, inner(scope, kind === "with" ? present : scope.dot, variables, [present]));
        return text(celIf(truthOf(value, this.differs), then, alternative));
      }
      const loop = this.loop(present, variables, body, scope);
      const isEntered = celAnd(
        value.exists,
        otherwise.length > 0 && value.element ? `size(${value.cel}) > 0` : undefined,
      );
      return text(celIf(isEntered, loop, alternative));
    } catch (error) {
      throw error instanceof FailsInGripMock
        ? noEquivalent(`a part that fails in GripMock too: ${error.message}`)
        : error;
    }
  }

  /** Over a list, a number, or a map in the order of its keys. */
  private loop(
    { type, cel, element }: GoValue,
    variables: readonly string[],
    body: readonly Node[],
    scope: Scope,
  ): string {
    const key = `k${scope.depth}`;
    const isCount = type === "integer";
    if (!isCount && !element) noEquivalent("range over a value that is no list, map or integer");
    if (type === "unknown") this.differs(NEEDS_SCHEMA);
    const keys = type === "object" ? `${cel}.map(k, k).sort()` : `lists.range(${isCount ? cel : `size(${cel})`})`;
    const item = element?.(`${cel}[${key}]`) ?? integer(key);
    const bound = variables.length > 1 ? [type === "object" ? text(key) : integer(key), item] : [item];
    return `${keys}.map(${key}, ${this.text(body, inner(scope, item, variables, bound))}).join("")`;
  }

  private pipeline(commands: Pipeline, scope: Scope): GoValue {
    let piped: GoValue[] = [];
    for (const [head, ...operands] of commands) {
      const args = [...operands.map((operand) => this.operand(operand, [], scope)), ...piped];
      const result = this.operand(head as Operand, args, scope);
      if (result.cel.length > MAX_CEL_LENGTH && result.literal === undefined) noEquivalent("too long an action");
      piped = [result];
    }
    return piped[0] as GoValue;
  }

  /** The arguments go to the last name in its chain. */
  private operand(operand: Operand, args: GoValue[], scope: Scope): GoValue {
    const { fields } = operand;
    if (operand.kind !== "function" && fields.length === 0 && args.length > 0)
      noEquivalent("arguments for no function");
    const start = this.startOf(operand, fields.length > 0 ? [] : args, scope);
    return this.allowance.spend(
      fields.reduce((parent, name, at) => memberOf(parent, name, at === fields.length - 1 ? args : []), start),
    );
  }

  private startOf(operand: Operand, args: GoValue[], scope: Scope): GoValue {
    if (operand.kind === "literal") return literalOf(operand.value, operand.isFloat);
    if (operand.kind === "dot") return scope.dot;
    if (operand.kind === "group") return this.pipeline(operand.pipeline, scope);
    const { kind, name } = operand;
    if (kind === "variable") return scope.variables.get(name) ?? noEquivalent(`the unknown variable ${name}`);
    const run = getOwn(this.functions, name) ?? noEquivalent(`the function ${name}`);
    if (args.length < run.length - Number(OPTIONAL_LAST.has(name))) noEquivalent(`too few arguments for ${name}`);
    return run(...args);
  }
}

function inner({ variables, depth }: Scope, dot: GoValue, names: readonly string[], values: readonly GoValue[]): Scope {
  const added = names.map((name, at) => [name, values[at] ?? (values[0] as GoValue)] as const);
  return { dot, variables: new Map([...variables, ...added]), depth: depth + 1 };
}
