import { isUtf8 } from "node:buffer";
import { sizeOf, stringifyJson } from "../../../base/json.js";
import { quote } from "../../../base/wording.js";
import { fail } from "../values/failure.js";
import { type Duration, NANOS, parseDuration, parseTimestamp, Timestamp } from "../values/time.js";
import { STEPS_PER_TIME_TEXT, toJson } from "../values/to-json.js";
import { bufferOf, checkedInt, kindOf, numberIn, TYPES, Uint, type Value } from "../values/value.js";
import type { Context, Definitions } from "./overloads.js";

const STEPS_PER_CHARACTER_PARSED = 8;
const STEPS_PER_DOUBLE_PRINTED = 15;
const STEPS_PER_VALUE_WRITTEN = 20;
const MAX_INTEGER_LENGTH = 20;
const MAX_NUMBER_LENGTH = 400;

const same = (value: Value): Value => value;

/** A conversion from text, by a `parse` that gives undefined for text that it cannot read. */
const parsing =
  (expected: string, parse: (text: string) => Value | undefined) =>
  (text: string, { budget }: Context): Value => {
    budget.spend(Math.min(text.length, MAX_NUMBER_LENGTH) * STEPS_PER_CHARACTER_PARSED);
    return (text.length > MAX_NUMBER_LENGTH ? undefined : parse(text)) ?? fail(`${quote(text)} is not ${expected}`);
  };

/** Empty text, which an unset field holds, is 0. */
function parseInteger(text: string): bigint | undefined {
  const isInteger =
    text.length <= MAX_INTEGER_LENGTH && /^([+-]?\d+|0[bB][01]+|0[oO][0-7]+|0X[\da-fA-F]+|)$/.test(text);
  return isInteger ? BigInt(text) : undefined;
}

function parseDouble(text: string): number | undefined {
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  if (/^nan$/i.test(text)) return Number.NaN;
  return text === "" || text !== text.trim() || Number.isNaN(Number(text)) ? undefined : Number(text);
}

function parseBool(text: string): boolean | undefined {
  if (/^(1|t|true|TRUE|True)$/.test(text)) return true;
  return /^(0|f|false|FALSE|False)$/.test(text) ? false : undefined;
}

const integerText = parsing("an integer", parseInteger) as (text: string, context: Context) => bigint;

const truncated = (value: number, bound: number): bigint =>
  Math.abs(value) < bound ? BigInt(Math.trunc(value)) : fail("integer overflow");

export const CONVERSIONS: Definitions = {
  "dyn(raw): dyn": same,
  "type(dyn): type": (value: Value) => TYPES[kindOf(value)],

  "bool(bool): bool": same,
  "bool(string): bool": parsing("true or false", parseBool),

  "int(int): int": same,
  "int(uint): int": ({ value }: Uint) => checkedInt(value),
  "int(double): int": (value: number) => truncated(value, 2 ** 63),
  "int(string): int": (text: string, context: Context) => checkedInt(integerText(text, context)),
  "int(timestamp): int": (time: Timestamp) => BigInt(time.seconds),

  "uint(uint): uint": same,
  "uint(int): uint": (value: bigint) => new Uint(value),
  "uint(double): uint": (value: number) => new Uint(truncated(value, 2 ** 64)),
  "uint(string): uint": (text: string, context: Context) => new Uint(integerText(text, context)),

  "double(number): double": (value: Value) => Number(numberIn(value)),
  "double(string): double": parsing("a number", parseDouble),

  "string(string): string": same,
  "string(bool|int): string": (value: boolean | bigint) => String(value),
  "string(uint): string": ({ value }: Uint) => String(value),
  "string(double): string": (value: number, { budget }: Context) => {
    budget.spend(STEPS_PER_DOUBLE_PRINTED);
    return Math.abs(value) === Infinity ? `${value < 0 ? "-" : "+"}Inf` : String(value);
  },
  "string(bytes): string": (bytes: Uint8Array) =>
    isUtf8(bytes) ? bufferOf(bytes).toString() : fail("The bytes are not UTF-8"),
  "string(timestamp|duration): string": (value: Timestamp | Duration, { budget }: Context) => {
    budget.spend(STEPS_PER_TIME_TEXT);
    return String(value);
  },

  "bytes(bytes): bytes": same,
  "bytes(string): bytes": (text: string) => Buffer.from(text),

  "timestamp(timestamp): timestamp": same,
  "timestamp(string): timestamp": parsing("a timestamp such as 2030-01-31T12:00:00Z", parseTimestamp),
  "timestamp(int): timestamp": (seconds: bigint) => new Timestamp(seconds * NANOS.s),

  "duration(duration): duration": same,
  "duration(string): duration": parsing(
    "a duration such as 1h30m; its units are h, m, s, ms, us and ns",
    parseDuration,
  ),

  "to_json(raw): string": (value: Value, { budget }: Context) => {
    const json = toJson(value, budget);
    budget.spend(sizeOf(json) * (typeof json === "string" ? 1 : STEPS_PER_VALUE_WRITTEN));
    return stringifyJson(json);
  },
};
