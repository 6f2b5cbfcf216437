// JSON that keeps every digit of a 64-bit integer, which JSON.parse would round.
import {
  applyEdits,
  findNodeAtLocation,
  modify,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { isJsonObject, type Json, pointerKeys, stringifyJson } from "../src/base/json.js";

export { isJsonObject, type Json, stringifyJson };

/** A mistake in a text, and where it is if that is known. */
export interface Problem {
  readonly message: string;
  readonly isWarning?: boolean;
  readonly range?: { readonly start: number; readonly end: number };
}

const LONG_INTEGER = /(?:^|[:,[])\s*-?\d{16}/;
const LINE_WIDTH = 60;

export function parseJson<T = Json>(text: string): T {
  const rounded = JSON.parse(text);
  return LONG_INTEGER.test(text) ? (exactValue(parseTree(text) as Node, text) as T) : rounded;
}

function exactValue({ type, value, offset, length, children = [] }: Node, text: string): unknown {
  const inner = (node: Node): unknown => exactValue(node, text);
  if (type === "array" || type === "property") return children.map(inner);
  if (type === "object") return Object.fromEntries(children.map(inner) as [string, unknown][]);
  if (type !== "number" || Number.isSafeInteger(value)) return value;
  const digits = text.slice(offset, offset + length);
  return /^-?\d+$/.test(digits) ? BigInt(digits) : value;
}

/** Indented, but with a short list or object of plain values on one line. */
export function prettyJson(value: unknown, indent = ""): string {
  if (typeof value !== "object" || value === null) return stringifyJson(value);
  const isList = Array.isArray(value);
  const entries = Object.entries(value).filter(([, member]) => member !== undefined);
  if (entries.length === 0) return isList ? "[]" : "{}";
  const deeper = `${indent}  `;
  const parts = entries.map(([key, member]) => (isList ? "" : `${JSON.stringify(key)}: `) + prettyJson(member, deeper));
  const isFlat = entries.every(([, member]) => typeof member !== "object" || member === null);
  const line = parts.join(", ");
  if (indent && isFlat && line.length < LINE_WIDTH - indent.length) return isList ? `[${line}]` : `{ ${line} }`;
  return `${isList ? "[" : "{"}\n${deeper}${parts.join(`,\n${deeper}`)}\n${indent}${isList ? "]" : "}"}`;
}

const SYNTAX_ADVICE: Record<string, string> = {
  InvalidSymbol: "This is not JSON. Keys and text go in double quotes",
  CommaExpected: "A comma is missing before this",
  PropertyNameExpected: "A key should be here. Is there a comma too many?",
  InvalidCommentToken: "JSON has no comments",
  EndOfFileExpected: "The value has ended before this",
};

export function syntaxProblem(text: string): Problem | undefined {
  const errors: ParseError[] = [];
  parseTree(text, errors, { disallowComments: true });
  const [first] = errors;
  if (!first) return undefined;
  const code = printParseErrorCode(first.error);
  const inWords = code.replace(/\B[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return { message: SYNTAX_ADVICE[code] ?? inWords, range: { start: first.offset, end: first.offset + first.length } };
}

/** Places a message at the field that a JSON Pointer names, or at the nearest one around it that the text has. */
export function problemAt(text: string, pointer: string, message: string): Problem {
  const root = parseTree(text);
  let node = root;
  for (const key of pointerKeys(pointer)) {
    const child = node && findNodeAtLocation(node, [node.type === "array" ? Number(key) : key]);
    if (!child) break;
    node = child;
  }
  if (!node || node === root) return { message };
  const start = node.parent?.type === "property" ? node.parent.offset : node.offset;
  return { message, range: { start, end: node.offset + node.length } };
}

const LAYOUT = { formattingOptions: { insertSpaces: true, tabSize: 2 } };
/** `modify` cannot write a 64-bit integer, so it writes this first. */
const PLACEHOLDER = "\0value";

/** Sets a member, or for undefined removes it. The rest of the text stays as typed, such as a value of 1.10. */
export function withMember(text: string, path: readonly string[], value: unknown): string {
  const edited = applyEdits(text, modify(text, [...path], value === undefined ? value : PLACEHOLDER, LAYOUT));
  return edited.replace(JSON.stringify(PLACEHOLDER), () => prettyJson(value, "  ".repeat(path.length)));
}

/** Undefined unless the text is JSON for an object. */
export function objectIn(text: string): Record<string, unknown> | undefined {
  const value = syntaxProblem(text) ? undefined : parseJson(text);
  return isJsonObject(value) ? value : undefined;
}
