import { printParseErrorCode, visit } from "jsonc-parser";
import { type Json, type JsonObject, setOwn } from "../base/json.js";
import { noteSpelling, type Spellings } from "../base/spellings.js";
import { quote } from "../base/wording.js";
import { TextError } from "./encodings.js";

export interface ParseOptions {
  /** The deepest that a message may be. */
  readonly maxDepth: number;
  /** Levels of the text that one level of a message may take. */
  readonly levelsPerDepth?: number;
  /** Take comments and trailing commas, as files that people edit have them. */
  readonly lenient?: boolean;
}

// A document wraps its messages in a few levels; each message is then checked against the limit itself.
const ENVELOPE_LEVELS = 8;

export function tooDeep(depth: number, { maxDepth, levelsPerDepth = 1 }: ParseOptions): string | undefined {
  if (depth <= maxDepth * levelsPerDepth + ENVELOPE_LEVELS) return undefined;
  return `The nesting goes over the limit of ${maxDepth} levels (--max-depth)`;
}

const PROBLEMS: Record<string, string> = {
  InvalidSymbol: "unexpected text (keys and strings need double quotes)",
  InvalidCommentToken: "a comment",
  PropertyNameExpected: "expected a key in double quotes",
  ValueExpected: "expected a value",
  ColonExpected: 'expected ":"',
  CommaExpected: 'expected ","',
  CloseBraceExpected: 'expected "}"',
  CloseBracketExpected: 'expected "]"',
  EndOfFileExpected: "more text after the end",
  UnexpectedEndOfString: "a string without its closing quote",
  UnexpectedEndOfComment: "a comment without its end",
  InvalidCharacter: "a control character in a string",
  InvalidEscapeCharacter: "an unknown escape in a string",
  InvalidUnicode: "a broken \\u escape in a string",
};

/** True for most numbers that would be written back as typed, and for no other. Writing each one out costs more. */
function isPlainAt(text: string, offset: number, length: number, value: number): boolean {
  if (length > 15 || Math.abs(value) < 1e-6) return length === 1;
  const end = offset + length;
  for (let i = offset; i < end; i++)
    if (text[i] === "e" || text[i] === "E" || (text[i] === "." && text[end - 1] === "0")) return false;
  return true;
}

/**
 * Unlike `JSON.parse`, it keeps every digit of an integer, refuses a repeated key, and gives line and column.
 * `spellings` gets the numbers that would be written back another way.
 */
export function parseJson(text: string, options: ParseOptions, spellings?: Spellings): Json {
  const open: (JsonObject | Json[])[] = [];
  let root: Json = null;
  let key = "";

  function put(value: Json): void {
    const parent = open.at(-1);
    if (parent === undefined) root = value;
    else if (Array.isArray(parent)) parent.push(value);
    else setOwn(parent, key, value);
  }

  function begin(container: JsonObject | Json[], offset: number): void {
    put(container);
    const problem = tooDeep(open.push(container), options);
    if (problem) throw new TextError(problem, text, offset);
  }

  function checked(value: string, offset: number): string {
    if (!value.isWellFormed()) throw new TextError("A string holds half of a surrogate pair", text, offset);
    return value;
  }

  function exactNumber(value: number, offset: number, length: number): Json {
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
    if (!Number.isFinite(value)) throw new TextError("A number is too large; quote it", text, offset);
    const literal = text.slice(offset, offset + length);
    return /^-?\d+$/.test(literal) ? BigInt(literal) : value;
  }

  function speltNumber(value: number, offset: number, length: number): Json {
    const number = exactNumber(value, offset, length);
    if (isPlainAt(text, offset, length, value)) return number;
    const parent = open.at(-1);
    const typed = text.slice(offset, offset + length);
    if (parent && typed !== String(number))
      noteSpelling(spellings as Spellings, parent, Array.isArray(parent) ? parent.length : key, { text: typed });
    return number;
  }

  const readNumber = spellings ? speltNumber : exactNumber;

  visit(
    text,
    {
      onObjectBegin: (offset) => begin({}, offset),
      onArrayBegin: (offset) => begin([], offset),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty(name, offset) {
        key = checked(name, offset);
        if (Object.hasOwn(open.at(-1) as object, key))
          throw new TextError(`The key ${quote(key)} is repeated`, text, offset);
      },
      onLiteralValue(value, offset, length) {
        if (typeof value === "number") put(readNumber(value, offset, length));
        else put(typeof value === "string" ? checked(value, offset) : value);
      },
      onError(code, offset) {
        throw new TextError(`Invalid JSON: ${PROBLEMS[printParseErrorCode(code)] ?? "a broken number"}`, text, offset);
      },
    },
    { disallowComments: !options.lenient, allowTrailingComma: options.lenient, allowEmptyContent: options.lenient },
  );
  return root;
}

/** Reads text that `stringifyJson` wrote. */
export function parseStoredJson(text: string): Json {
  return /\d{16}/.test(text) ? parseJson(text, { maxDepth: Number.POSITIVE_INFINITY }) : JSON.parse(text);
}
