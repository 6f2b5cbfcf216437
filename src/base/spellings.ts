// A parser cannot know whether `1.10` is a number or text. It notes how it was typed, and the value's place decides.
import { getOwn, setOwn } from "./json.js";

export interface Spelling {
  /** As typed: what the value is where text is wanted. */
  readonly text?: string;
  /** Why it can be nothing but text. The parsed value is then only a stand-in. */
  readonly onlyText?: string;
  /** Why the value is null, where that was probably not meant. */
  readonly slip?: string;
}

/** For each object or list of a document that has any, by key or index. */
export type Spellings = Map<object, Record<string, Spelling>>;

export function noteSpelling(spellings: Spellings, parent: object, key: string | number, spelling: Spelling): void {
  const noted = spellings.get(parent) ?? {};
  setOwn(noted, String(key), spelling);
  spellings.set(parent, noted);
}

export function spellingAt(spellings: Spellings, parent: object, key: string | number): Spelling | undefined {
  const noted = spellings.get(parent);
  return noted && getOwn(noted, String(key));
}
