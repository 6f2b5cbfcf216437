// Runs a Handlebars template on values that are CEL.
import { getOwn } from "../../../base/json.js";
import type { Shape } from "../../../engine/protocol/shape.js";
import { celAnd, celIf, celMember } from "../../dialect/cel.js";
import { type Allowance, concatenation, MAX_CEL_LENGTH, noEquivalent, type Piece } from "../../dialect/templates.js";
import { HELPERS, type Helper } from "./helpers.js";
import type { Block, Call, Node, Term } from "./syntax.js";
import {
  type Differs,
  elementOf,
  literalOf,
  memberOf,
  number,
  requestPart,
  text,
  textOf,
  truthOf,
  type Value,
} from "./values.js";

/** A block. How its branches become text depends on where in a body it stands. */
export interface Section<Content> {
  readonly branches: readonly Content[];
  /** The CEL for its text, given that of each branch. */
  combine(texts: readonly string[]): string;
}

export type Part = string | Value | Section<readonly Part[]>;

export const isSection = (part: Part): part is Section<readonly Part[]> =>
  typeof part !== "string" && "branches" in part;

export function piecesOf(parts: readonly Part[]): Piece[] {
  return parts.map((part) => {
    if (typeof part === "string") return part;
    if (!isSection(part)) return { cel: textOf(part) };
    return { cel: part.combine(part.branches.map((branch) => concatenation(piecesOf(branch)))) };
  });
}

export interface TemplateSetting {
  readonly requestShape: Shape;
  /** The stub's `transformerParameters`. */
  readonly parameters: Value;
  readonly allowance: Allowance;
  readonly differs: Differs;
}

interface Scope {
  /** What `this` is in each block around, the innermost last. */
  readonly subjects: readonly Value[];
  /** Variables, and a loop's `@index` and the like. */
  readonly names: ReadonlyMap<string, Value>;
}

const TESTS = /^(eq|neq|gte?|lte?|not|and|or)$/;

export class Translation {
  constructor(private readonly setting: TemplateSetting) {}

  run(nodes: readonly Node[], outer: Scope = { subjects: [], names: new Map() }): Part[] {
    const scope = { ...outer, names: new Map(outer.names) };
    return nodes.flatMap((node): Part[] => {
      if (typeof node === "string") return [node];
      if (!("printed" in node)) return [this.section(node, scope)];
      const { printed } = node;
      if (!("name" in printed) || printed.name !== "parseJson") return [this.value(printed, scope)];
      const [parsed, name] = this.argumentsOf(printed, [2, 2], scope);
      if (parsed.type === "text") noEquivalent("parseJson of a text");
      scope.names.set(String(name.literal), parsed);
      return [];
    });
  }

  private section(block: Block, scope: Scope): Part {
    const { call, names, body, otherwise } = block;
    if (call.name === "each") return this.loop(block, scope);
    const choice = (test: string, inner: Scope): Part => ({
      branches: [this.run(body, inner), this.run(otherwise, scope)],
      combine: ([then = "", alternative = ""]) => celIf(test, then, alternative),
    });
    if (TESTS.test(call.name)) return choice(truthOf(this.value(call, scope)), scope);
    if (!/^(if|unless|with)$/.test(call.name)) noEquivalent(`the block #${call.name}`);
    const [value] = this.argumentsOf(call, [1, 1], scope);
    if (call.name === "unless") return choice(`!(${truthOf(value)})`, scope);
    const subject = { ...value, exists: undefined };
    return choice(truthOf(value), call.name === "if" ? scope : within(scope, subject, [[names[0], subject]]));
  }

  private loop({ call, names, body, otherwise }: Block, scope: Scope): Part {
    const [whole] = this.argumentsOf(call, [1, 1], scope);
    const { type, cel, exists } = whole;
    if (exists !== "false" && !/^(list|map|unknown)$/.test(type))
      noEquivalent("#each over a value that is no list or map");
    const index = `i${scope.subjects.length}`;
    const keyOfMap = `${cel}.map(k, k)[${index}]`;
    const key = type === "list" ? index : celIf(type === "map" ? "true" : `type(${cel}) == map`, keyOfMap, index);
    const item = elementOf(whole, `${cel}[${key}]`);
    const place = type === "list" ? number(index) : text(`string(${key})`);
    const inner = within(scope, item, [
      [names[0], item],
      [names[1], place],
      ["@key", place],
      ["@index", number(index)],
      ["@first", text(celIf(`${index} == 0`, '"first"', '""'))],
      ["@last", text(celIf(`${index} == size(${cel}) - 1`, '"last"', '""'))],
    ]);
    const isEntered = celAnd(exists, otherwise.length > 0 ? `size(${cel}) > 0` : undefined);
    return {
      branches: [this.run(body, inner), this.run(otherwise, scope)],
      combine: ([each, alternative = ""]) =>
        celIf(isEntered, `lists.range(size(${cel})).map(${index}, ${each}).join("")`, alternative),
    };
  }

  private value(term: Term, scope: Scope): Value {
    if ("literal" in term) return literalOf(term.literal);
    const { name, args, options } = term;
    const isCall = args.length > 0 || options.size > 0;
    const helper = getOwn(HELPERS, name);
    if (!helper || (!isCall && helper.takes[0] > 0))
      return isCall ? noEquivalent(`the helper ${name}`) : this.atPath(name, scope);
    const values = this.argumentsOf(term, helper.takes, scope, helper.options);
    const settings = new Map([...options].map(([option, given]) => [option, this.value(given, scope)]));
    const result = helper.run(values, settings, this.setting.differs);
    return result.cel.length > MAX_CEL_LENGTH ? noEquivalent("too long a tag") : this.setting.allowance.spend(result);
  }

  private argumentsOf(
    { name, args, options }: Call,
    [least, most]: Helper["takes"],
    scope: Scope,
    knownOptions: readonly string[] = [],
  ): Parameters<Helper["run"]>[0] {
    if (args.length < least || args.length > most) noEquivalent(`${name} with ${args.length} arguments`);
    for (const option of options.keys()) if (!knownOptions.includes(option)) noEquivalent(`${name} with ${option}=`);
    return args.map((arg) => this.value(arg, scope)) as [Value, Value, Value];
  }

  private atPath(path: string, { subjects, names }: Scope): Value {
    const { allowance, differs } = this.setting;
    const [ups = ""] = /^(?:\.\.\/)*/.exec(path) ?? [];
    const steps = [...path.slice(ups.length).matchAll(/\[([^\]]*)\]|[^./]+/g)].map(([step, inner]) => inner ?? step);
    const follow = (start: Value, keys: readonly string[]): Value =>
      keys.reduce((parent, key) => allowance.spend(memberOf(parent, key, differs)), allowance.spend(start));
    const [first = "this", ...rest] = steps[0] === "@root" ? steps.slice(1) : steps;
    const named = names.get(first);
    if (named) return follow(named, rest);
    if (first === "parameters") return follow(this.setting.parameters, rest);
    if (first === "request") return this.ofRequest(rest) ?? noEquivalent(path);
    const subject = first.startsWith("@") ? undefined : subjects.at(-1 - ups.length / "../".length);
    return follow(subject ?? noEquivalent(path), first === "this" ? rest : steps);
  }

  private ofRequest([part, name, more]: readonly string[]): Value | undefined {
    if (part === "body" && name === undefined) return requestPart("request", this.setting.requestShape);
    if (part !== "headers" || name === undefined || more !== undefined) return undefined;
    const { value, isSet } = celMember("metadata", name.toLowerCase(), false);
    // Of a name that repeats, WireMock sees the last value.
    return { ...text(`[${value}].flatten().reverse()[0]`), exists: isSet };
  }
}

function within(scope: Scope, subject: Value, names: readonly (readonly [string | undefined, Value])[]): Scope {
  const given = names.filter((entry): entry is [string, Value] => entry[0] !== undefined);
  return { subjects: [...scope.subjects, subject], names: new Map([...scope.names, ...given]) };
}
