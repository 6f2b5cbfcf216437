// Finds what a name in a `.x` file means.
import { posix } from "node:path";
import { likelyName, quote } from "../../base/wording.js";
import { once } from "../xdr/objects.js";
import { evaluate } from "./arithmetic.js";
import { parseFile } from "./parse.js";
import { problemAt, type Token } from "./place.js";
import type { Amount, Constant, Declaration, FileSyntax } from "./syntax.js";

/** What the C library gives every `.x` file. */
const FROM_THE_LIBRARY = `
const FALSE = 0; const TRUE = 1; const MAXNETNAMELEN = 255; const MAX_NETOBJ_SZ = 1024;
enum auth_flavor { AUTH_NONE = 0, AUTH_NULL = 0, AUTH_SYS = 1, AUTH_UNIX = 1, AUTH_SHORT, AUTH_DH, AUTH_DES = 3, RPCSEC_GSS = 6 };
typedef bool bool_t;
typedef opaque netobj<MAX_NETOBJ_SZ>;
typedef opaque des_block[8];
typedef opaque quadruple[16];
struct netbuf { unsigned maxlen; opaque buf<>; };
${"int8_t int16_t int32_t enum_t".replace(/\w+/g, "typedef int $&;")}
${"u_char u_short u_int u_long uint uint8_t uint16_t uint32_t u_int8_t u_int16_t u_int32_t".replace(/\w+/g, "typedef unsigned $&;")}
${"rpcprog_t rpcvers_t rpcproc_t rpcprot_t rpcport_t".replace(/\w+/g, "typedef unsigned $&;")}
${"int64_t quad_t longlong_t".replace(/\w+/g, "typedef hyper $&;")}
${"uint64_t u_int64_t u_quad_t u_hyper u_longlong_t".replace(/\w+/g, "typedef unsigned hyper $&;")}
`;

const library = once(() => new Scope("", parseFile("the C library", FROM_THE_LIBRARY), []));

const MAX_CHAIN = 20;

/** A definition, with the file whose names it uses. */
export type Found<T> = { readonly definition: T; readonly scope: Scope };

/** The names that one file sees: its own, then those of what it includes, the library's, and the other files'. */
export class Scope {
  private readonly values = new Map<Constant, bigint>();
  private readonly near = once((): Scope[] => {
    const near = new Set<Scope>([this]);
    for (const scope of near) for (const included of scope.included()) near.add(included);
    return [...near];
  });
  private readonly searched = once((): Scope[] => [...new Set([...this.near(), library(), ...this.all])]);

  constructor(
    readonly name: string,
    readonly syntax: FileSyntax,
    private readonly all: readonly Scope[],
  ) {}

  /** Throws if one is missing. An upload may have lost its folders. */
  readonly included = once((): Scope[] =>
    this.syntax.includes.map((path) => {
      const beside = posix.join(posix.dirname(this.name), path.text);
      const found =
        this.all.find(({ name }) => name === beside) ??
        this.all.find(({ name }) => posix.basename(name) === posix.basename(path.text));
      if (!found) throw problemAt(path, `The included file ${quote(path.text)} is missing or broken; give it too`);
      return found;
    }),
  );

  /** Each file's `#if` is settled by itself, so it throws for one that asks about another's macro. */
  checkIncludes(): void {
    const near = this.near();
    for (const asked of this.syntax.askedAfterInclude) {
      const owner = near.find((scope) => scope !== this && scope.syntax.macroNames.has(asked.text));
      if (owner)
        throw problemAt(asked, `Stubwire's #if does not see ${asked.text} in ${owner.name}; define it here too`);
    }
  }

  type(name: string): Found<Declaration> | undefined {
    return this.find(name, ({ types }) => types);
  }

  unknown(what: "type" | "constant", { text }: Token): string {
    const likely = likelyName(text, this.syntax[`${what}s`].keys());
    return `No file declares the ${what} ${text}${likely ? `, but one declares ${likely}` : ""}`;
  }

  /** A whole number from `min` to 2^32 - 1. */
  number(amount: Amount, min = 0): number {
    const value = this.evaluate(amount, 0);
    if (value >= min && value < 2 ** 32) return Number(value);
    throw problemAt(amount[0] as Token, `${value} is out of range here`);
  }

  private evaluate(amount: Amount, depth: number): bigint {
    return evaluate(amount, amount[0] as Token, (name) => {
      const found = this.find(name.text, ({ constants }) => constants);
      const cure = this.syntax.hasHeaders ? "; if a C header does, declare it with const" : "";
      if (!found) throw problemAt(name, this.unknown("constant", name) + cure);
      if (found.definition.isAmbiguous)
        throw problemAt(name, `Two %#define lines give ${name.text} different values; declare it with const`);
      if (depth > MAX_CHAIN) throw problemAt(name, `The constant ${name.text} depends on itself`);
      const { definition, scope } = found;
      const value =
        scope.values.get(definition) ?? scope.evaluate(definition.amount, depth + 1) + BigInt(definition.plus ?? 0);
      scope.values.set(definition, value);
      return value;
    });
  }

  private find<T>(name: string, among: (syntax: FileSyntax) => ReadonlyMap<string, T>): Found<T> | undefined {
    for (const scope of this.searched()) {
      const definition = among(scope.syntax).get(name);
      if (definition) return { definition, scope };
    }
    return undefined;
  }
}
