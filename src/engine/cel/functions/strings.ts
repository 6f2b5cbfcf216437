// Places in a string count code points, as `size` does.
import type { Budget } from "../../../base/budget.js";
import { StubwireError } from "../../../base/errors.js";
import { computedPattern, type Pattern } from "../../conditions/pattern.js";
import { fail } from "../values/failure.js";
import { elementsOf, jsonReading, type List, weightOf } from "../values/value.js";
import type { Context, Definitions } from "./overloads.js";

const isPairAt = (text: string, offset: number): boolean => (text.charCodeAt(offset) & 0xfc00) === 0xd800;
const hasPairs = (text: string): boolean => /[\ud800-\udbff]/.test(text);

function lengthOf(text: string): number {
  if (!hasPairs(text)) return text.length;
  let length = 0;
  for (let offset = 0; offset < text.length; offset += isPairAt(text, offset) ? 2 : 1) length++;
  return length;
}

/** Where JavaScript has the code point that is `count` after the offset `from`. That may be the end. */
function offsetOf(text: string, count: bigint, from = 0): number {
  let left = Number(count);
  let offset = from;
  if (hasPairs(text)) for (; left > 0 && offset < text.length; left--) offset += isPairAt(text, offset) ? 2 : 1;
  return left < 0 || offset + left > text.length ? fail("The index is out of range") : offset + left;
}

/** At worst, a search compares the part at every place. */
function payForSearch(text: string, part: string, budget: Budget): void {
  budget.spend((1 + weightOf(text)) * (4 + weightOf(part)));
}

function searches(name: "indexOf" | "lastIndexOf"): Definitions {
  function search(text: string, part: string, from: number | undefined, budget: Budget): bigint {
    payForSearch(text, part, budget);
    const offset = text[name](part, from);
    return BigInt(offset < 0 ? -1 : lengthOf(text.slice(0, offset)));
  }
  return {
    [`(string).${name}(string): int`]: (text: string, part: string, { budget }: Context) =>
      search(text, part, undefined, budget),
    [`(string).${name}(string, int): int`]: (text: string, part: string, from: bigint, { budget }: Context) =>
      part === "" ? from : search(text, part, offsetOf(text, from), budget),
  };
}

/** Into at most `most` parts, or with a negative number into all. */
function split(text: string, separator: string, most: bigint, budget: Budget): string[] {
  payForSearch(text, separator, budget);
  if (most === 0n) return [];
  const parts = separator === "" && hasPairs(text) ? Array.from(text) : text.split(separator);
  if (most > 0n && parts.length > most) parts.push(parts.splice(Number(most) - 1).join(separator));
  return parts;
}

function replace(text: string, from: string, to: string, most: bigint, budget: Budget): string {
  const parts = split(text, from, most < 0n ? most : most + 1n, budget);
  budget.spend(parts.length * (1 + weightOf(to)));
  return parts.join(to);
}

function join(list: List, separator: string, budget: Budget): string {
  const parts = elementsOf(list, budget).map(jsonReading);
  for (const part of parts) {
    if (typeof part !== "string") fail("join takes a list that holds only strings");
    budget.spend(1 + weightOf(part) + weightOf(separator));
  }
  return parts.join(separator);
}

function substring(text: string, start: bigint, end: bigint): string {
  if (end < start) fail(`The range from ${start} to ${end} ends before it starts`);
  const offset = offsetOf(text, start);
  return text.slice(offset, offsetOf(text, end - start, offset));
}

/** Unicode's white space, which differs from JavaScript's in two characters. */
function trim(text: string, { budget }: Context): string {
  const isSpaceAt = (offset: number): boolean => {
    budget.spend(2);
    return /\p{White_Space}/u.test(text.charAt(offset));
  };
  let [start, end] = [0, text.length];
  while (isSpaceAt(start)) start++;
  while (end > start && isSpaceAt(end - 1)) end--;
  return text.slice(start, end);
}

/** Replaces what a pattern finds, in text that may be all such places. */
function rewrite(text: string, pattern: RegExp, change: (found: string) => string, budget: Budget): string {
  return text.replace(pattern, (found) => {
    budget.spend(8);
    return change(found);
  });
}

const ESCAPES: Record<string, string> = {
  "\x07": "a",
  "\b": "b",
  "\f": "f",
  "\n": "n",
  "\r": "r",
  "\t": "t",
  "\v": "v",
};

function quoted(text: string, { budget }: Context): string {
  budget.spend(text.length);
  const escaped = (found: string): string =>
    found in ESCAPES || /["\\]/.test(found) ? `\\${ESCAPES[found] ?? found}` : found;
  return `"${rewrite(text, /[\p{Cc}"\\]/gu, escaped, budget)}"`;
}

const STEPS_PER_BAD_PATTERN = 20_000;
const STEPS_PER_BAD_CHARACTER = 1000;
/** A pattern with counts may be refused only after it was expanded. */
const STEPS_PER_BAD_REPETITION = 2_500_000;

function patternFor(source: string, budget: Budget): Pattern {
  try {
    return computedPattern(source, budget);
  } catch (error) {
    if (!(error instanceof StubwireError) || error.code !== "invalid_request") throw error;
    const start = source.slice(0, 1000);
    budget.spend(
      /\{\d/.test(start) ? STEPS_PER_BAD_REPETITION : STEPS_PER_BAD_PATTERN + start.length * STEPS_PER_BAD_CHARACTER,
    );
    return fail(error.message);
  }
}

const matches = (text: string, source: string, { budget }: Context): boolean =>
  patternFor(source, budget).matches(text, budget);

export const STRINGS: Definitions = {
  "size(string): int": (text: string) => BigInt(lengthOf(text)),
  "(string).size(): int": (text: string) => BigInt(lengthOf(text)),
  "(string).startsWith(string): bool": (text: string, part: string) => text.startsWith(part),
  "(string).endsWith(string): bool": (text: string, part: string) => text.endsWith(part),
  "(string).contains(string): bool": (text: string, part: string, { budget }: Context) => {
    payForSearch(text, part, budget);
    return text.includes(part);
  },
  ...searches("indexOf"),
  ...searches("lastIndexOf"),
  "matches(string, string): bool": matches,
  "(string).matches(string): bool": matches,

  "(string).upper(): string": (text: string) => text.toUpperCase(),
  "(string).lower(): string": (text: string) => text.toLowerCase(),
  "(string).upperAscii(): string": (text: string, { budget }: Context) =>
    rewrite(text, /\p{ASCII}+/gu, (ascii) => ascii.toUpperCase(), budget),
  "(string).lowerAscii(): string": (text: string, { budget }: Context) =>
    rewrite(text, /\p{ASCII}+/gu, (ascii) => ascii.toLowerCase(), budget),
  "(string).trim(): string": trim,
  "strings.quote(string): string": quoted,
  "(string).reverse(): string": (text: string, { budget }: Context) => {
    budget.spend(text.length * 3);
    return Array.from(text).reverse().join("");
  },

  "(string).charAt(int): string": (text: string, index: bigint) => {
    const offset = offsetOf(text, index);
    return text.slice(offset, offset + (isPairAt(text, offset) ? 2 : 1));
  },
  "(string).substring(int): string": (text: string, start: bigint) => text.slice(offsetOf(text, start)),
  "(string).substring(int, int): string": substring,
  "(string).replace(string, string): string": (text: string, from: string, to: string, { budget }: Context) =>
    replace(text, from, to, -1n, budget),
  "(string).replace(string, string, int): string": (
    text: string,
    from: string,
    to: string,
    most: bigint,
    { budget }: Context,
  ) => replace(text, from, to, most, budget),
  "(string).split(string): list": (text: string, separator: string, { budget }: Context) =>
    split(text, separator, -1n, budget),
  "(string).split(string, int): list": (text: string, separator: string, most: bigint, { budget }: Context) =>
    split(text, separator, most, budget),
  "(list).join(): string": (list: List, { budget }: Context) => join(list, "", budget),
  "(list).join(string): string": (list: List, separator: string, { budget }: Context) => join(list, separator, budget),
};
