// The text of a templated body, as the tokens of JSON.
import { noEquivalent } from "../../dialect/templates.js";
import { isSection, type Part, type Section } from "./translate.js";
import type { Value } from "./values.js";

/** A string, with its escapes decoded. */
export interface Quoted {
  readonly quoted: readonly Part[];
}

export type Token = string | Quoted | Value | Section<readonly Token[]>;

const TOKEN = /\\.|["{}[\],:]|\s+|[^\\"{}[\],:\s]+|\\/gs;
const CUT_STRING = "a string that does not end in the block in which it begins";

/** White space between them is left out. */
export function jsonTokens(parts: readonly Part[]): Token[] {
  const tokens: Token[] = [];
  let open: Part[] | undefined;
  for (const part of parts.flatMap((each): Part[] => (typeof each === "string" ? (each.match(TOKEN) ?? []) : [each]))) {
    if (part === '"') {
      if (open) tokens.push({ quoted: decoded(open) });
      open = open ? undefined : [];
    } else if (open) {
      open.push(typeof part === "string" && typeof open.at(-1) === "string" ? `${open.pop()}${part}` : part);
    } else if (isSection(part)) tokens.push({ ...part, branches: part.branches.map(jsonTokens) });
    else if (typeof part !== "string" || part.trim()) tokens.push(part);
  }
  return open ? noEquivalent(CUT_STRING) : tokens;
}

function decoded(parts: readonly Part[]): Part[] {
  return parts.map((part) => {
    if (isSection(part)) return { ...part, branches: part.branches.map(decoded) };
    if (typeof part !== "string") return part;
    try {
      // WireMock's parser takes a line break in a string.
      return JSON.parse(`"${part.replace(/[\n\r\t]/g, (space) => JSON.stringify(space).slice(1, -1))}"`);
    } catch {
      return noEquivalent(part.includes('"') ? CUT_STRING : "an escape that JSON does not have");
    }
  });
}
