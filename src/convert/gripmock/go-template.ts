// GripMock's templates, as far as they are made of fields, literals and its common functions.
import { getOwn, isJsonObject, type Json, mapValues, pointerTo } from "../../base/json.js";
import { translateAction } from "../dialect/templates.js";

const VARIABLES: Record<string, string> = {
  Request: "request",
  Requests: "requests",
  Headers: "metadata",
  AttemptNumber: "call_count",
  AttemptIndex: "call_count",
};

const arithmetic = (sign: string) => (args: string[]) => `(${args.map((arg) => `double(${arg})`).join(` ${sign} `)})`;

const FUNCTIONS: Record<string, (args: string[]) => string | undefined> = {
  index: ([container, ...keys]) => `${container}${keys.map((key) => `[${key}]`).join("")}`,
  len: ([value]) => `size(${value})`,
  upper: ([text]) => `${text}.upper()`,
  lower: ([text]) => `${text}.lower()`,
  join: ([list, separator]) => `${list}.join(${separator})`,
  split: ([text, separator]) => `${text}.split(${separator})`,
  str: ([value]) => `string(${value})`,
  int: ([value]) => `int(${value})`,
  int64: ([value]) => `int(${value})`,
  float: ([value]) => `double(${value})`,
  add: arithmetic("+"),
  sub: arithmetic("-"),
  mul: arithmetic("*"),
  div: arithmetic("/"),
  mod: arithmetic("%"),
  uuid: () => "uuid()",
  now: () => "now",
  unix: ([time]) => `int(${time})`,
  sprintf: formatted,
  printf: formatted,
};

/** Only plain `%s`, `%d` and `%v`. */
function formatted([format = "", ...values]: string[]): string | undefined {
  const pieces = format.startsWith('"') ? format.slice(1, -1).split(/%[sdv]/) : [];
  if (pieces.length !== values.length + 1 || pieces.some((piece) => piece.includes("%"))) return undefined;
  return `(${pieces.map((piece, index) => `"${piece}"${index < values.length ? ` + string(${values[index]})` : ""}`).join(" + ")})`;
}

/** Rewrites each `{{ }}` in a value's strings as CEL. */
export function convertGoTemplates(value: Json, pointer: string): Json {
  if (Array.isArray(value)) return value.map((item, index) => convertGoTemplates(item, pointerTo(pointer, index)));
  if (isJsonObject(value))
    return mapValues(value, (member, key) => convertGoTemplates(member, pointerTo(pointer, key)));
  if (typeof value !== "string") return value;
  // A dash just inside the braces swallows the white space outside them.
  const parts = value.split(/(\{\{.*?(?:\}\}|$))/s);
  return parts
    .map((part, index) => {
      if (index % 2 === 1)
        return translateAction(part, pointer, () => translate(part.replace(/^\{\{(-\s)?|(\s-)?\}\}$/g, "")));
      const text = /\s-\}\}$/.test(parts[index - 1] ?? "") ? part.trimStart() : part;
      return /^\{\{-\s/.test(parts[index + 1] ?? "") ? text.trimEnd() : text;
    })
    .join("");
}

const TOKEN = /"(?:[^"\\]|\\.)*"|`[^`]*`|\)(?:\.\w+)*|[(|]|[^\s()|]+/g;
const MAX_TOKENS = 100;

function translate(action: string): string | undefined {
  const tokens = action.match(TOKEN) ?? [];
  let failed = tokens.length > MAX_TOKENS;
  const fail = (): string => {
    failed = true;
    return "";
  };

  function pipeline(): string {
    let piped = command([]);
    while (tokens[0] === "|" && tokens.shift()) piped = command([piped]);
    return piped;
  }

  /** A piped value becomes the last argument. */
  function command(piped: string[]): string {
    const call = getOwn(FUNCTIONS, tokens[0] ?? "");
    if (!call) return piped.length === 0 ? operand() : fail();
    tokens.shift();
    const args: string[] = [];
    while (!failed && tokens.length > 0 && !/^[)|]/.test(tokens[0] as string)) args.push(operand());
    return call([...args, ...piped]) ?? fail();
  }

  function operand(): string {
    const token = tokens.shift() ?? "";
    if (failed) return "";
    if (token === "(") return pipeline() + (tokens[0]?.startsWith(")") ? (tokens.shift() as string).slice(1) : fail());
    if (/^(".*"|-?\d+(\.\d+)?|true|false)$/s.test(token)) return token;
    if (token.startsWith("`")) return JSON.stringify(token.slice(1, -1));
    if (token === "now" || token === "uuid") return FUNCTIONS[token]?.([]) as string;
    if (/^(now|\.RequestTime|\.Timestamp)\.Unix$/.test(token)) return "int(now)";
    const [, variable = "", path = ""] = /^\.(\w+)((?:\.\w+)*)$/.exec(token) ?? [];
    return (getOwn(VARIABLES, variable) ?? fail()) + path;
  }

  const cel = pipeline();
  return failed || tokens.length > 0 ? undefined : cel;
}
