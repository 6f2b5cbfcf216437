import type { Json } from "../../base/json.js";
import type { Random } from "../../base/random.js";
import type { CodeName } from "../../base/status.js";
import type { DataDraft } from "../data/draft.js";

export interface EmulatedCall {
  readonly request: Json;
  readonly data: DataDraft;
  readonly random: Random;
  readonly nowMs: number;
}

/** Keys of a reply. With an error, the call's changes are dropped. */
export type EmulatedReply =
  | { readonly response: Json }
  | { readonly stream: { response: Json }[] }
  | { readonly error: { readonly code: CodeName; readonly message: string } };

/** Answers one method from a workspace's data. */
export interface Emulator {
  readonly collection: string;
  /** How the keys of its records are made, for people. */
  readonly key: string;
  /** Set if the replies of other emulated methods send their callers here, as an operation does. */
  readonly isCompanion?: boolean;
  run(call: EmulatedCall): Promise<{ readonly reply: EmulatedReply; readonly saved?: Json }>;
}

/** A method's emulator, or why it has none. */
export type Emulation = Emulator | { readonly whyNot: string };

export const NO_SCHEMA_TO_EMULATE: Emulation = { whyNot: "the method has no schema" };
