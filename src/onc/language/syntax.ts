// A `.x` file as it is written, with no name looked up yet.
import type { Token } from "./place.js";

/** A constant expression. It is never empty. */
export type Amount = readonly Token[];

export type TypeSyntax =
  /** Also the built-in types, such as `unsigned hyper` and `void`. */
  | { readonly kind: "named"; readonly name: Token }
  | { readonly kind: "enum"; readonly name: Token; readonly members: readonly Token[] }
  | { readonly kind: "struct"; readonly name: Token; readonly members: readonly Declaration[] }
  | UnionSyntax
  | { readonly kind: "optional"; readonly of: TypeSyntax }
  | { readonly kind: "string"; readonly size: Amount | undefined }
  | { readonly kind: "opaque"; readonly size: Amount | undefined; readonly isFixed: boolean }
  | { readonly kind: "array"; readonly of: TypeSyntax; readonly size: Amount | undefined; readonly isFixed: boolean };

export interface UnionSyntax {
  readonly kind: "union";
  readonly name: Token;
  readonly discriminant: Declaration;
  /** A label that is undefined is `default`, and a declaration that is null is `void`. */
  readonly arms: readonly { readonly labels: readonly (Amount | undefined)[]; readonly holds: Declaration | null }[];
}

export interface Declaration {
  readonly name: Token;
  readonly type: TypeSyntax;
}

interface Numbered {
  readonly name: Token;
  readonly number: Amount;
}

export interface ProcedureSyntax extends Numbered {
  readonly parameters: readonly TypeSyntax[];
  readonly result: TypeSyntax;
}

export interface ProgramSyntax extends Numbered {
  readonly versions: readonly (Numbered & { readonly procedures: readonly ProcedureSyntax[] })[];
}

/** A number, plus a count for a member of an enum that only follows the one before. */
export interface Constant {
  readonly amount: Amount;
  readonly plus?: number;
  /** Set if only a C compiler could tell which of its definitions counts. */
  readonly isAmbiguous?: boolean;
}

export interface FileSyntax {
  readonly types: Map<string, Declaration>;
  readonly constants: Map<string, Constant>;
  readonly programs: ProgramSyntax[];
  readonly includes: readonly Token[];
  readonly hasHeaders: boolean;
  readonly macroNames: ReadonlySet<string>;
  /** The undefined names that an `#if` asks about after an `#include`. */
  readonly askedAfterInclude: readonly Token[];
}
