// Turns the types of `.x` files into those that read and write XDR.
import type { Json } from "../../base/json.js";
import { arrayType, linkedListType, optionalType } from "../xdr/lists.js";
import { type Member, once, structType, type UnionParts, unionType, VOID } from "../xdr/objects.js";
import {
  BOOL,
  DOUBLE,
  enumType,
  FLOAT,
  HYPER,
  INT,
  opaqueType,
  stringType,
  UHYPER,
  UINT,
  UNBOUNDED,
} from "../xdr/scalars.js";
import type { XdrType } from "../xdr/xdr-type.js";
import { problemAt, type Token } from "./place.js";
import type { Found, Scope } from "./scope.js";
import type { Amount, Declaration, TypeSyntax, UnionSyntax } from "./syntax.js";

const BUILT_IN = new Map([INT, UINT, HYPER, UHYPER, FLOAT, DOUBLE, BOOL, VOID].map((type) => [type.name, type]));
const MAX_CHAIN = 100;
const MIN_INT = -(2 ** 31);

/** A type that only a C header declares, such as `struct timeval`. What holds it cannot be read. */
export class Undeclared extends Error {
  constructor(readonly token: Token) {
    super(token.text);
  }
}

/** A linked type, and what it holds. */
interface Linked {
  readonly type: XdrType;
  /** Links its members, if it is a struct or a union. */
  readonly parts: () => readonly Linked[];
}

export class TypeLinker {
  private readonly linked = new Map<TypeSyntax, Linked>();
  /** Those whose parts have all been looked at, each with the reason if it cannot be read. */
  private readonly whole = new Map<Linked, Undeclared | undefined>();
  private readonly finite = new Set<TypeSyntax>();

  /** With all that it holds, so that using it can find no fault. */
  link(syntax: TypeSyntax, scope: Scope): XdrType {
    const root = this.outline(syntax, scope, 0);
    const reached = new Set(this.whole.has(root) ? [] : [root]);
    const holders = new Map<Linked, Linked[]>();
    const broken = new Map<Linked, Undeclared>();
    for (const each of reached) {
      try {
        for (const part of each.parts()) {
          if (!this.whole.has(part)) reached.add(part);
          const cause = this.whole.get(part);
          if (cause) broken.set(each, cause);
          if (!holders.get(part)?.push(each)) holders.set(part, [each]);
        }
      } catch (error) {
        if (!(error instanceof Undeclared)) throw error;
        broken.set(each, error);
      }
    }
    for (const [part, cause] of broken) for (const holder of holders.get(part) ?? []) broken.set(holder, cause);
    for (const each of reached) this.whole.set(each, broken.get(each));
    const cause = this.whole.get(root);
    if (cause) throw cause;
    return root.type;
  }

  private outline(given: TypeSyntax, from: Scope, depth: number): Linked {
    const { definition: syntax, scope } = resolve(given, from, depth);
    const linked = this.linked.get(syntax) ?? this.make(syntax, scope, depth + 1);
    this.linked.set(syntax, linked);
    return linked;
  }

  private make(syntax: TypeSyntax, scope: Scope, depth: number): Linked {
    const holding = (type: XdrType, ...parts: Linked[]): Linked => ({ type, parts: () => parts });
    const sizeOf = (size: Amount | undefined): number => (size ? scope.number(size) : UNBOUNDED);
    switch (syntax.kind) {
      case "named":
        return holding(BUILT_IN.get(syntax.name.text) as XdrType);
      case "string":
        return holding(stringType(sizeOf(syntax.size)));
      case "opaque":
        return holding(opaqueType(sizeOf(syntax.size), syntax.isFixed));
      case "enum": {
        const numbers = syntax.members.map((member) => [member.text, scope.number([member], MIN_INT) | 0]);
        return holding(enumType(syntax.name.text, Object.fromEntries(numbers)));
      }
      case "array": {
        const element = this.outline(syntax.of, scope, depth);
        return holding(arrayType(element.type, sizeOf(syntax.size), syntax.isFixed), element);
      }
      case "optional": {
        const { definition: target, scope: its } = resolve(syntax.of, scope, depth);
        const next = target.kind === "struct" ? target.members.at(-1) : undefined;
        if (target.kind === "struct" && next && pointsTo(next.type, its, target)) {
          const node = this.struct(target.name, target.members.slice(0, -1), its);
          return holding(linkedListType(node.type, next.name.text), node);
        }
        const inner = this.outline(target, its, depth);
        return holding(optionalType(inner.type), inner);
      }
      case "struct":
        this.checkFinite(syntax, scope, 0);
        return this.struct(syntax.name, syntax.members, scope);
      case "union":
        return this.union(syntax, scope);
    }
  }

  private struct(name: Token, declarations: readonly Declaration[], scope: Scope): Linked {
    const seen = new Set<string>();
    for (const member of declarations)
      if (seen.size === seen.add(member.name.text).size)
        throw problemAt(member.name, `${name.text} has ${member.name.text} twice`);
    const parts = once(() => declarations.map(({ type }) => this.outline(type, scope, 0)));
    const members = (): Member[] =>
      parts().map(({ type }, index) => ({ name: declarations[index]?.name.text ?? "", type }));
    return { type: structType(name.text, members), parts };
  }

  private union({ name, discriminant, arms }: UnionSyntax, scope: Scope): Linked {
    const tagName = discriminant.name.text;
    const { kind } = resolve(discriminant.type, scope, 0).definition;
    const tagType = kind === "named" || kind === "enum" ? this.outline(discriminant.type, scope, 0).type : VOID;
    if (![INT, UINT, BOOL].includes(tagType) && kind !== "enum")
      throw problemAt(discriminant.name, `${tagName} must be an int, a bool or an enum, since a union switches on it`);
    const linked = once(() => {
      const parts: Linked[] = [];
      const cases = new Map<Json, Member | null>();
      let otherwise: UnionParts["otherwise"];
      for (const { labels, holds } of arms) {
        const part = holds && this.outline(holds.type, scope, 0);
        // In C the arms have a namespace of their own.
        const key = holds?.name.text === tagName ? `${tagName}_value` : holds?.name.text;
        const arm = part && { name: key as string, type: part.type };
        if (part) parts.push(part);
        for (const label of labels) {
          if (!label) otherwise = arm;
          else if (cases.size === cases.set(tagOf(label, tagType, scope), arm).size)
            throw problemAt(label[0] as Token, `${name.text} has this case twice`);
        }
      }
      return { parts, union: { discriminant: { name: tagName, type: tagType }, arms: cases, otherwise } };
    });
    return { type: unionType(name.text, () => linked().union), parts: () => linked().parts };
  }

  /** Throws for a struct that holds itself with no pointer between. */
  private checkFinite(given: TypeSyntax, from: Scope, depth: number): void {
    const { definition: syntax, scope } = resolve(given, from, depth);
    if (this.finite.has(syntax)) return;
    if (syntax.kind === "array" && syntax.isFixed) this.checkFinite(syntax.of, scope, depth + 1);
    if (syntax.kind === "struct") for (const { type } of syntax.members) this.checkFinite(type, scope, depth + 1);
    this.finite.add(syntax);
  }
}

/** Follows names to what they stand for. `depth` counts the types that are being made around it. */
function resolve(given: TypeSyntax, from: Scope, depth: number): Found<TypeSyntax> {
  let found = { definition: given, scope: from };
  for (let steps = depth; found.definition.kind === "named" && !BUILT_IN.has(found.definition.name.text); steps++) {
    const { name } = found.definition;
    if (steps > MAX_CHAIN)
      throw problemAt(name, `${name.text} holds itself with no pointer between, or is nested too deeply`);
    const next = found.scope.type(name.text);
    if (!next)
      throw found.scope.syntax.hasHeaders ? new Undeclared(name) : problemAt(name, found.scope.unknown("type", name));
    found = { definition: next.definition.type, scope: next.scope };
  }
  return found;
}

function pointsTo(given: TypeSyntax, from: Scope, target: TypeSyntax): boolean {
  const { definition, scope } = resolve(given, from, 0);
  return definition.kind === "optional" && resolve(definition.of, scope, 0).definition === target;
}

/** A case as its discriminant's JSON. */
function tagOf(label: Amount, type: XdrType, scope: Scope): Json {
  const number = scope.number(label, MIN_INT);
  if (type === BOOL) return number !== 0;
  if (type === UINT) return number >>> 0;
  try {
    return type.literal(number | 0, "") as Json;
  } catch {
    throw problemAt(label[0] as Token, `This case is no value of ${type.name}`);
  }
}
