// Handlebars, parsed.
import { MAX_TEMPLATE_DEPTH, noEquivalent } from "../../dialect/templates.js";

/** A helper with its arguments, or with none the path of a value. */
export interface Call {
  readonly name: string;
  readonly args: readonly Term[];
  readonly options: ReadonlyMap<string, Term>;
}

export type Term = Call | { readonly literal: string | number | boolean };

export interface Block {
  readonly call: Call;
  /** Those of `as |item index|`. */
  readonly names: readonly string[];
  readonly body: readonly Node[];
  readonly otherwise: readonly Node[];
}

export type Node = string | { readonly printed: Term } | Block;

interface Tag {
  /** What follows the braces: `#` or `^` opens a block, and `/` closes one. */
  readonly mark: string;
  readonly tokens: string[];
}

const OPENING = /\{\{(\{?)(~?)\s*(!--|[!#^/&]?)/y;
const TOKEN = /~?\}\}|\s+|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[()=|]|(?:\[[^\]]*\]|[\w@$./:-])+/sy;
const MAX_TAG_LENGTH = 1000;

/** A `~` just inside the braces swallows the white space outside them. */
function split(text: string): (string | Tag)[] {
  const parts: (string | Tag)[] = [];
  let position = 0;
  for (let start = text.indexOf("{{"); start >= 0; start = text.indexOf("{{", position)) {
    OPENING.lastIndex = start;
    const [opening, third, trims, mark = ""] = OPENING.exec(text) as string[] as [string, ...string[]];
    const before = text.slice(position, start);
    parts.push(trims ? before.trimEnd() : before);
    position = start + opening.length;
    if (mark.startsWith("!")) {
      const closing = mark === "!" ? "}}" : "--}}";
      const end = text.indexOf(closing, position);
      position = end < 0 ? noEquivalent("a comment without an end") : end + closing.length;
      continue;
    }
    const { tokens, length } = tokensOf(text.slice(position, position + MAX_TAG_LENGTH));
    position += length;
    if (third && text[position++] !== "}") noEquivalent("{{{ without }}}");
    if (tokens.pop() === "~}}") while (/\s/.test(text.charAt(position))) position++;
    parts.push({ mark, tokens });
  }
  return [...parts, text.slice(position)].filter((part) => part !== "");
}

/** Up to the closing braces, which are the last. */
function tokensOf(text: string): { tokens: string[]; length: number } {
  const tokens: string[] = [];
  TOKEN.lastIndex = 0;
  while (!/^~?\}\}$/.test(tokens.at(-1) ?? "")) {
    const [token = ""] = TOKEN.exec(text) ?? noEquivalent("a tag that does not parse");
    if (token.trim()) tokens.push(token);
  }
  return { tokens, length: TOKEN.lastIndex };
}

const isElse = ({ mark, tokens }: Tag): boolean =>
  (mark === "" && tokens[0] === "else") || (mark === "^" && !tokens[0]);

export function parseHandlebars(text: string): Node[] {
  const parts = split(text).reverse();

  /** Up to an `else` or a block's end, which it leaves. */
  function sequence(depth: number): Node[] {
    if (depth > MAX_TEMPLATE_DEPTH) noEquivalent("blocks that are nested too deeply");
    const nodes: Node[] = [];
    for (let part = parts.at(-1); part !== undefined; part = parts.at(-1)) {
      if (typeof part !== "string" && (part.mark === "/" || isElse(part))) break;
      parts.pop();
      if (typeof part === "string") nodes.push(part);
      else if (part.mark === "^") noEquivalent("an inverted section");
      else if (part.mark === "#") nodes.push(block(part.tokens, part.tokens[0], depth));
      else nodes.push({ printed: wholeCall(part.tokens) });
    }
    return nodes;
  }

  /** An `else if` ends where the block that began its chain does. */
  function block(tokens: string[], closedBy: string | undefined, depth: number): Block {
    const bar = tokens.indexOf("|");
    const names = tokens[bar - 1] === "as" ? tokens.splice(bar - 1).slice(2, -1) : [];
    const opened = { call: wholeCall(tokens), names, body: sequence(depth + 1) };
    const next = parts.at(-1) as Tag | undefined;
    const chained = next && isElse(next) ? (parts.pop() as Tag).tokens.slice(1) : undefined;
    if (chained?.length) return { ...opened, otherwise: [block(chained, closedBy, depth + 1)] };
    const otherwise = chained ? sequence(depth + 1) : [];
    const end = parts.pop() as Tag | undefined;
    if (end?.mark !== "/" || end.tokens[0] !== closedBy) noEquivalent(`#${closedBy} without its end`);
    return { ...opened, otherwise };
  }

  const nodes = sequence(0);
  return parts.length === 0 ? nodes : noEquivalent("a stray else or end");
}

function wholeCall(tokens: string[]): Call {
  const call = callOf(tokens);
  return tokens.length === 0 ? call : noEquivalent("a stray parenthesis");
}

function callOf(tokens: string[]): Call {
  const name = tokens.shift() ?? noEquivalent("an empty tag");
  const args: Term[] = [];
  const options = new Map<string, Term>();
  while (tokens.length > 0 && tokens[0] !== ")") {
    if (tokens[1] === "=") options.set(tokens.splice(0, 2)[0] as string, termOf(tokens));
    else args.push(termOf(tokens));
  }
  return { name, args, options };
}

function termOf(tokens: string[]): Term {
  const token = tokens.shift() ?? noEquivalent("an option without a value");
  if (token === "(") {
    const call = callOf(tokens);
    return tokens.shift() ? call : noEquivalent("an open parenthesis");
  }
  if (/^["']/.test(token)) return { literal: token.slice(1, -1).replaceAll(`\\${token[0]}`, token.charAt(0)) };
  if (token === "true" || token === "false") return { literal: token === "true" };
  if (/^-?\d{1,15}(\.\d{1,15})?$/.test(token)) return { literal: Number(token) };
  return { name: token, args: [], options: new Map() };
}
