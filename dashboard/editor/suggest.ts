// What to offer at a cursor, and the edit that each offer makes.
import { parse } from "jsonc-parser";
import { isJsonObject } from "../../src/base/json.js";
import { type Path, type Position, positionAt } from "./position.js";
import type { Slot, Suggestion } from "./slot.js";

export interface Offer extends Suggestion {
  /** It takes the place of the word. The cursor goes between the two parts. */
  readonly insert: readonly [before: string, after: string];
  /** Whether there is more to choose where the cursor lands. */
  readonly goesOn: boolean;
}

/** As much of a document as can be read, without the word that is being typed. */
export function documentAround(text: string, { from, to, role }: Position): unknown {
  return parse(text.slice(0, from) + (role === "value" ? "null" : " ") + text.slice(to));
}

function emptyValue({ opening }: Slot, indent: string | undefined): Offer["insert"] {
  const closing = { "{": "}", "[": "]", '"': '"', "": "" }[opening];
  if (indent === undefined || opening === '"' || opening === "") return [opening, closing];
  return [`${opening}\n${indent}  `, `\n${indent}${closing}`];
}

function keysLeft(keys: readonly Suggestion[], holder: unknown): Suggestion[] {
  const present = new Set(isJsonObject(holder) ? Object.keys(holder) : []);
  const isPresent = ({ name, alias = name }: Suggestion): boolean => present.has(name) || present.has(alias);
  const groups = new Set(keys.filter(isPresent).map(({ group }) => group));
  return keys.filter((key) => !isPresent(key) && (key.group === undefined || !groups.has(key.group)));
}

const valueAt = (document: unknown, path: Path): unknown =>
  path.reduce((value, step) => (value as Record<string, unknown> | undefined)?.[step], document);

export function offersAt(text: string, cursor: number, root: Slot): Offer[] {
  const position = positionAt(text, cursor);
  const slot = position?.path.reduce((outer: Slot | undefined, step) => outer?.child?.(step), root);
  if (!position || !slot) return [];
  const { from, to, role, path } = position;
  const line = text.slice(text.lastIndexOf("\n", from - 1) + 1, from);
  // On a line of its own, an object opens over lines too.
  const indent = /^\s*$/.test(line) ? line : undefined;
  const following = /\S/.exec(text.slice(to))?.[0] ?? "}";
  const comma = /[,}\]]/.test(following) ? "" : ",";
  if (role === "key") {
    return keysLeft(slot.keys ?? [], valueAt(documentAround(text, position), path)).map((key) => {
      const name = JSON.stringify(key.name);
      if (following === ":") return { ...key, insert: [name, ""], goesOn: false };
      const [before, after] = emptyValue(slot.child?.(key.name) ?? { opening: "" }, indent);
      return { ...key, insert: [`${name}: ${before}`, after + comma], goesOn: true };
    });
  }
  const offers = (slot.values ?? []).map((value): Offer => {
    const json = slot.opening === '"' ? JSON.stringify(value.name) : value.name;
    return { ...value, insert: [json, comma], goesOn: false };
  });
  if (text[from] === '"' && from < to) return offers;
  if (!slot.keys?.length) return offers;
  const [before, after] = emptyValue({ opening: "{" }, indent);
  const detail = slot.opening === "{" ? "an object" : "with keys or operators";
  return [...offers, { name: "{ }", detail, insert: [before, after + comma], goesOn: true }];
}
