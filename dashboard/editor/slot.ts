// What may stand at one place in a document.

export interface Suggestion {
  readonly name: string;
  /** Beside the name, such as its type. */
  readonly detail?: string;
  readonly info?: string;
  /** For a key: its other spelling. */
  readonly alias?: string;
  /** For a key: of those with one group, an object may have one. */
  readonly group?: string;
}

export interface Slot {
  /** How a new value here begins. Empty for a number or a boolean. */
  readonly opening: "{" | "[" | '"' | "";
  readonly keys?: readonly Suggestion[];
  /** Texts, if it opens with a quote, and otherwise JSON. */
  readonly values?: readonly Suggestion[];
  child?(step: string | number): Slot | undefined;
}

export const named = (names: readonly string[]): Suggestion[] => names.map((name) => ({ name }));

export const TEXT: Slot = { opening: '"' };
export const NUMBER: Slot = { opening: "" };
export const BOOLEAN: Slot = { opening: "", values: named(["true", "false"]) };
export const OBJECT: Slot = { opening: "{" };

export const listOf = (element: Slot): Slot => ({
  opening: "[",
  child: (step) => (typeof step === "number" ? element : undefined),
});

export const mapOf = (value: Slot): Slot => ({ opening: "{", child: () => value });
