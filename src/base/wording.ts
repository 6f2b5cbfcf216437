import { distance } from "fastest-levenshtein";
import { startOf, stringifyJson } from "./json.js";

export function shorten(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `${text.slice(0, maxLength).toWellFormed()}…`;
}

/** A user's value as short, one-line JSON, for use inside a message. */
export function quote(value: unknown): string {
  if (value === undefined) return "missing";
  return shorten(stringifyJson(startOf(value, 100)), 80);
}

/** Escapes what a terminal would act on, so that a user's text stays text. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export const printableLines = (text: string): string => text.split("\n").map(printable).join("\n");

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** `a, b and 3 more` */
export function listSome(items: readonly string[], most: number): string {
  return items.slice(0, most).join(", ") + (items.length > most ? ` and ${items.length - most} more` : "");
}

// Both bounds keep a suggestion cheap, whatever a workspace holds.
const MAX_NAMES_COMPARED = 2000;
const MAX_COMPARED_LENGTH = 200;

export function textDistance(left: string, right: string): number {
  const fold = (text: string): string => text.slice(0, MAX_COMPARED_LENGTH).toLowerCase();
  return distance(fold(left), fold(right));
}

/** The name most like `typed`, however far off. */
export function nearestName(typed: string, names: Iterable<string>): string | undefined {
  let nearest: string | undefined;
  let best = Number.POSITIVE_INFINITY;
  let compared = 0;
  for (const name of names) {
    if (++compared > MAX_NAMES_COMPARED) break;
    const score = textDistance(typed, name) - (overlaps(typed, name) ? Math.abs(typed.length - name.length) * 0.75 : 0);
    if (score < best) [nearest, best] = [name, score];
  }
  return nearest;
}

/** The name that `typed` is probably a slip for, if there is one. */
export function likelyName(typed: string, names: Iterable<string>): string | undefined {
  const nearest = nearestName(typed, names);
  if (nearest === undefined) return undefined;
  const allowed = Math.max(typed.length > 3 ? 2 : 1, Math.floor(Math.max(typed.length, nearest.length) / 3));
  return overlaps(typed, nearest) || textDistance(typed, nearest) <= allowed ? nearest : undefined;
}

function overlaps(left: string, right: string): boolean {
  return Math.min(left.length, right.length) >= 3 && (left.includes(right) || right.includes(left));
}

/** The end of a message about an unknown name: the likely one, or else what there is to choose from. */
export function suggest(typed: string, names: readonly string[]): string {
  const likely = likelyName(typed, names);
  if (likely !== undefined) return `did you mean ${likely}?`;
  return names.length === 0 ? "it takes none" : `expected one of ${shorten(names.join(", "), 400)}`;
}
