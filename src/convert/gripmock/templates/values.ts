// A value of a Go template, as the CEL that computes it, and Go's ways to read it as text, a number or a truth.
import { celAnd, celDouble, celIf, celText, celUsing } from "../../dialect/cel.js";
import { concatenation, noEquivalent, type Piece } from "../../dialect/templates.js";

/**
 * `digits` is an integer of the request, which GripMock holds as text. `millis` is a duration. `unknown` is a part of a
 * request that has no schema, and `nothing` is what a key gives that is never there.
 */
export type GoType =
  | "string"
  | "integer"
  | "digits"
  | "float"
  | "bool"
  | "bytes"
  | "time"
  | "millis"
  | "list"
  | "object"
  | "unknown"
  | "nothing";

export interface GoValue {
  readonly type: GoType;
  readonly cel: string;
  /** Set if no call can change it. Bytes are in base64. */
  readonly literal?: string | number | boolean;
  /** The CEL for whether it is there, if it may not be. */
  readonly exists?: string;
  /** The CEL for whether `if` takes it, where its type does not say. */
  readonly truth?: string;
  /** Set for Go's own list of strings. */
  readonly isSplit?: boolean;
  /** What a dot leads to: a field, a key, or the result of a method with these arguments. */
  readonly member?: (name: string, args: readonly GoValue[]) => GoValue;
  /** For a list or a map: one of its values, given its CEL. */
  readonly element?: (cel: string) => GoValue;
}

/** Notes a way in which the mock's text can differ from GripMock's. */
export type Differs = (message: string) => void;

export const NOTHING: GoValue = { type: "nothing", cel: "null" };
const NO_VALUE = "<no value>";

export const text = (cel: string): GoValue => ({ type: "string", cel });
export const integer = (cel: string): GoValue => ({ type: "integer", cel });
export const float = (cel: string): GoValue => ({ type: "float", cel });
export const bool = (cel: string): GoValue => ({ type: "bool", cel });
export const list = (cel: string, element: (cel: string) => GoValue): GoValue => ({ type: "list", cel, element });

export function literalOf(literal: string | number | boolean, isFloat = false): GoValue {
  if (typeof literal === "string") return { ...text(celText(literal)), literal };
  if (typeof literal === "boolean") return { ...bool(String(literal)), literal };
  return { ...(isFloat ? float(celDouble(literal)) : integer(String(literal))), literal };
}

/** Text that is made of pieces is fixed if they all are. */
export function textOfPieces(pieces: readonly Piece[]): GoValue {
  return pieces.every((piece) => typeof piece === "string") ? literalOf(pieces.join("")) : text(concatenation(pieces));
}

/** It matters only where the number stays text. */
export const FLOAT_DIFFERS =
  "Go prints a float with an exponent from a million up, as 5.000001e+06, and below 0.0001; here that is 5000001";

export const NEEDS_SCHEMA = "What GripMock makes of this depends on the field's type; convert with the schema";

const isPlainNumber = (number: number): boolean => number === 0 || (Math.abs(number) >= 1e-4 && Math.abs(number) < 1e6);

/** As Go prints it. */
export function printed(value: GoValue, differs: Differs): Piece {
  const { type, literal, exists } = value;
  if (type === "nothing") return NO_VALUE;
  if (literal !== undefined && type !== "bytes" && (type !== "float" || isPlainNumber(literal as number)))
    return String(literal);
  return { cel: celIf(exists, celOfText(value, differs), celText(NO_VALUE)) };
}

function celOfText({ type, cel, element }: GoValue, differs: Differs): string {
  if (type === "string") return cel;
  if (type === "millis") return `(string(${cel}) + "ms")`;
  if (type === "list" && element)
    return concatenation([
      "[",
      { cel: `${cel}.map(e, ${concatenation([printed(element("e"), differs)])}).join(" ")` },
      "]",
    ]);
  if (type === "float") differs(FLOAT_DIFFERS);
  if (type === "time") differs("Go prints a time in a form of its own; here it is in RFC 3339");
  if (type !== "object" && type !== "bytes") return `string(${cel})`;
  differs("Go prints a message, a map or bytes in a form of its own; here it is JSON");
  return `to_json(${cel})`;
}

const DECIMAL = String.raw`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`;

/** Whether GripMock's functions can read it as a number. */
export function isNumeric({ type, cel, literal, exists }: GoValue): string {
  if (literal !== undefined) return String(new RegExp(DECIMAL).test(String(literal)));
  if (type === "string") return celAnd(exists, `${cel}.matches(${celText(DECIMAL)})`);
  return /^(integer|digits|float|unknown)$/.test(type) ? celAnd(exists) : "false";
}

/** As a double. To GripMock's functions, whatever is no number is 0. */
export function numberOf({ type, cel, literal, exists }: GoValue): string {
  if (literal !== undefined) return celDouble(typeof literal === "boolean" ? 0 : Number(literal) || 0);
  if (type === "string")
    return celIf(
      exists,
      celUsing("s", cel, (s) => celIf(`${s}.matches(${celText(DECIMAL)})`, `double(${s})`, "0.0")),
      "0.0",
    );
  if (type === "float") return celIf(exists, cel, "0.0");
  return type === "integer" || type === "digits" || type === "unknown" ? celIf(exists, `double(${cel})`, "0.0") : "0.0";
}

export function integerOf(value: GoValue): string {
  if (typeof value.literal === "number") return String(Math.trunc(value.literal));
  const isWhole = value.type === "integer" || value.type === "digits";
  return isWhole ? celIf(value.exists, value.cel, "0") : `int(${numberOf(value)})`;
}

/** For a function that takes only text. */
export function stringOf({ type, cel, exists }: GoValue): string {
  if (type !== "string" && type !== "unknown") noEquivalent("a value that is no text where a function needs text");
  return celIf(exists, cel, '""');
}

/** Whether `if` takes it. */
export function truthOf({ type, cel, literal, exists, truth }: GoValue, differs: Differs): string {
  if (truth !== undefined) return celAnd(exists, truth);
  if (literal !== undefined || type === "nothing") return String(Boolean(literal));
  if (type === "digits")
    differs("To GripMock's if, an integer of the request is true even when it is 0; so it is here");
  if (type === "bool") return celAnd(exists, cel);
  if (type === "string") return celAnd(exists, `(${cel} != "")`);
  if (type === "integer" || type === "float") return celAnd(exists, `(${cel} != 0)`);
  if (type === "list" || type === "bytes") return celAnd(exists, `(size(${cel}) > 0)`);
  if (type === "unknown") differs(NEEDS_SCHEMA);
  return celAnd(exists, type === "unknown" ? `!(${cel} in ["", false, null, []])` : undefined);
}
