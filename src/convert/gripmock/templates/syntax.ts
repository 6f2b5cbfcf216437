// Go's text/template, parsed.
import { MAX_TEMPLATE_DEPTH, NoEquivalent, noEquivalent } from "../../dialect/templates.js";

export type Operand = { readonly fields: readonly string[] } & (
  | { readonly kind: "literal"; readonly value: string | number | boolean; readonly isFloat?: boolean }
  | { readonly kind: "dot" }
  | { readonly kind: "variable" | "function"; readonly name: string }
  | { readonly kind: "group"; readonly pipeline: Pipeline }
);

/** Commands, each of which gets the result of the one before as its last argument. */
export type Pipeline = readonly (readonly Operand[])[];

export interface Block {
  readonly kind: "if" | "with" | "range";
  readonly variables: readonly string[];
  readonly pipeline: Pipeline;
  readonly body: readonly Node[];
  readonly otherwise: readonly Node[];
}

export type Node =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "action"; readonly variables: readonly string[]; readonly pipeline: Pipeline }
  | Block;

export function isTemplate(text: string): boolean {
  const start = text.indexOf("{{");
  return start >= 0 && text.includes("}}", start + 2);
}

/** GripMock tries again without the backslashes before quotes, which people bring along from JSON. */
export function parseTemplate(text: string): Node[] {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof NoEquivalent) || !text.includes('\\"')) throw error;
    return parse(
      text.replace(/\{\{.*?(?:\}\}|$)/gs, (action) => action.replace(/\\+("?)/g, (all, quote) => quote || all)),
    );
  }
}

const TOKEN =
  /\s+-\}\}|\}\}|\s+|\/\*.*?\*\/|"(?:[^"\\\n]|\\.)*"|`[^`]*`|\)(?:\.\w+)*|:=|[(|,]|[-+]?[\w.$]+(?:(?<=\de)[-+]\d+)?/sy;
const MAX_TOKENS = 200;

/** Text, and the tokens of each action. A dash just inside the braces swallows the white space outside them. */
function split(text: string): (string | string[])[] {
  const parts: (string | string[])[] = [];
  let [position, trims] = [0, false];
  for (;;) {
    const start = text.indexOf("{{", position);
    const between = text.slice(position, start < 0 ? undefined : start);
    const hasDash = start >= 0 && /^-\s/.test(text.slice(start + 2, start + 4));
    const kept = trims ? between.trimStart() : between;
    parts.push(hasDash ? kept.trimEnd() : kept);
    if (start < 0) return parts.filter(({ length }) => length > 0);
    const tokens: string[] = [];
    TOKEN.lastIndex = start + (hasDash ? 3 : 2);
    for (;;) {
      const [token = ""] = TOKEN.exec(text) ?? noEquivalent("an action that does not parse");
      trims = /^\s+-\}\}$/.test(token);
      if (trims || token === "}}") break;
      if (!/^(\s|\/\*)/.test(token) && tokens.push(token) > MAX_TOKENS) noEquivalent("too long an action");
    }
    position = TOKEN.lastIndex;
    parts.push(tokens);
  }
}

function parse(text: string): Node[] {
  const parts = split(text).reverse();

  /** Up to an `else` or an `end`, which it leaves. */
  function sequence(depth: number): Node[] {
    if (depth > MAX_TEMPLATE_DEPTH) noEquivalent("blocks that are nested too deeply");
    const nodes: Node[] = [];
    for (let part = parts.at(-1); part !== undefined; part = parts.at(-1)) {
      if (typeof part !== "string" && (part[0] === "else" || part[0] === "end")) break;
      parts.pop();
      if (typeof part === "string") nodes.push({ kind: "text", text: part });
      else if (/^(if|with|range)$/.test(part[0] as string)) nodes.push(block(part, depth));
      else nodes.push({ kind: "action", ...declaration(part) });
    }
    return nodes;
  }

  function block([kind, ...head]: string[], depth: number): Block {
    const opened = { kind: kind as Block["kind"], ...declaration(head), body: sequence(depth + 1) };
    const [keyword, ...chained] = (parts.pop() as string[] | undefined) ?? noEquivalent(`${kind} without end`);
    if (keyword === "end") return { ...opened, otherwise: [] };
    if (chained[0] === "if" || chained[0] === "with") return { ...opened, otherwise: [block(chained, depth + 1)] };
    const otherwise = sequence(depth + 1);
    return chained.length === 0 && parts.pop()?.[0] === "end" ? { ...opened, otherwise } : noEquivalent("a stray else");
  }

  const nodes = sequence(0);
  return parts.length === 0 ? nodes : noEquivalent("a stray else or end");
}

function declaration(tokens: string[]): { variables: string[]; pipeline: Pipeline } {
  const variables = tokens.splice(0, tokens.indexOf(":=") + 1).filter((token) => token.startsWith("$"));
  const pipeline = pipelineOf(tokens);
  return tokens.length === 0 ? { variables, pipeline } : noEquivalent("a stray parenthesis");
}

function pipelineOf(tokens: string[]): Pipeline {
  const commands: Operand[][] = [[]];
  while (tokens.length > 0 && !tokens[0]?.startsWith(")")) {
    const token = tokens.shift() as string;
    if (token === "|") commands.push([]);
    else commands.at(-1)?.push(operandOf(token, tokens));
  }
  return commands.every(({ length }) => length > 0) ? commands : noEquivalent("an empty command");
}

function operandOf(token: string, rest: string[]): Operand {
  if (token === "(") {
    const pipeline = pipelineOf(rest);
    return {
      kind: "group",
      pipeline,
      fields: (rest.shift() ?? noEquivalent("an open parenthesis")).split(".").slice(1),
    };
  }
  if (token.startsWith("`")) return { kind: "literal", value: token.slice(1, -1), fields: [] };
  if (token.startsWith('"')) return { kind: "literal", value: unquoted(token), fields: [] };
  if (token === "true" || token === "false") return { kind: "literal", value: token === "true", fields: [] };
  if (/^[-+]?\.?\d/.test(token) && Number.isFinite(Number(token)))
    return { kind: "literal", value: Number(token), isFloat: !/^[-+]?(\d+|0x\w+)$/.test(token), fields: [] };
  if (token === ".") return { kind: "dot", fields: [] };
  const [name = "", ...fields] = token.split(".");
  if (name === "") return { kind: "dot", fields };
  return { kind: name.startsWith("$") ? "variable" : "function", name, fields };
}

function unquoted(token: string): string {
  try {
    return JSON.parse(token);
  } catch {
    return noEquivalent(`the escape in ${token}`);
  }
}
