import type { XdrType } from "./xdr-type.js";

interface Numbered {
  readonly name: string;
  readonly number: number;
}

export interface Procedure extends Numbered {
  /** Undefined if it needs a type that no schema file declares. */
  readonly types: { readonly argument: XdrType; readonly result: XdrType } | undefined;
}

export interface Version extends Numbered {
  readonly procedures: readonly Procedure[];
}

export interface Program extends Numbered {
  readonly versions: readonly Version[];
  /** What other files call it. */
  readonly aliases?: readonly string[];
}

export const PORTMAPPER = 100_000;
