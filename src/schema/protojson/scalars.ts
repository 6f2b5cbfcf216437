import type protobuf from "protobufjs";
import { base64OfText, canonicalBase64, TEXT_KEY, warnIfMeantAsText } from "../../base/bytes.js";
import { invalid } from "../../base/errors.js";
import { getOwn, type Json } from "../../base/json.js";
import { quote, suggest } from "../../base/wording.js";
import { TEXT_SHAPE } from "../../engine/protocol/shape.js";
import { isClosed } from "./fields.js";
import { isIgnored } from "./ignored-fields.js";
import { mismatch, type ProtoValue, protoValue } from "./proto-value.js";

const DECIMAL = /^-?\d+(\.\d+)?([eE][+-]?\d+)?$/;

function exactInteger(json: Json): bigint | undefined {
  if (typeof json === "bigint") return json;
  if (typeof json === "string" && /^-?\d{1,30}$/.test(json)) return BigInt(json);
  const number = typeof json === "string" && DECIMAL.test(json) ? Number(json) : json;
  // Beyond 2^53 a double may already have lost digits.
  return Number.isSafeInteger(number) ? BigInt(number as number) : undefined;
}

/** A decoded Long's own `toString` is slow. */
function longText(wire: unknown): string {
  if (typeof wire !== "object") return String(wire);
  const { low, high, unsigned } = wire as { low: number; high: number; unsigned: boolean };
  if (high === 0) return String(low >>> 0);
  return String((BigInt(unsigned ? high >>> 0 : high) << 32n) | BigInt(low >>> 0));
}

function integer(typeName: string): ProtoValue {
  const bits = typeName.endsWith("64") ? 64n : 32n;
  const unsigned = /^(uint|fixed)/.test(typeName);
  const min = unsigned ? 0n : -(2n ** (bits - 1n));
  const max = min + 2n ** bits - 1n;
  const show = bits === 64n ? String : Number;
  return protoValue(typeName, {
    zero: show(0),
    scalar: "integer",
    toWire(json, pointer) {
      if (typeof json === "number" && (json & 0x7fffffff) === json) return show(json + 0);
      const value = exactInteger(json);
      if (value !== undefined && value >= min && value <= max) return show(value);
      throw mismatch(`${typeName}, a whole number from ${min} to ${max}`, json, pointer);
    },
    fromWire: bits === 64n ? longText : Number,
  });
}

const NON_FINITE = new Set<Json>(["NaN", "Infinity", "-Infinity"]);

/** The fewest digits that read back as the same float, so that 0.1 stays 0.1. */
function shortestFloat(value: number): number {
  const float = Math.fround(value);
  if (Number.isInteger(float) && Math.abs(float) < 2 ** 24) return float;
  // Six digits always read back, with any zeros at their end dropped, except for the tiniest floats.
  for (let digits = Math.abs(float) < 1e-37 ? 1 : 6; ; digits++) {
    const candidate = Number(float.toPrecision(digits));
    if (Math.fround(candidate) === float) return candidate;
  }
}

function floating(typeName: "float" | "double"): ProtoValue {
  const round = typeName === "float" ? Math.fround : Number;
  const show = typeName === "float" ? shortestFloat : Number;
  return protoValue(typeName, {
    zero: 0,
    scalar: "number",
    toWire(json, pointer) {
      if (NON_FINITE.has(json)) return Number(json);
      const isNumber =
        typeof json === "string" ? DECIMAL.test(json) : typeof json === "number" || typeof json === "bigint";
      if (isNumber && Number.isFinite(round(Number(json)))) return Number(json);
      throw mismatch(`a number that fits a ${typeName}`, json, pointer);
    },
    fromWire: (wire) => (Number.isFinite(wire) ? show(wire as number) : String(wire)),
  });
}

function primitive(typeName: string, zero: string | boolean, expected: string): ProtoValue {
  return protoValue(typeName, {
    zero,
    scalar: typeof zero === "string" ? "string" : "other",
    toWire(json, pointer) {
      if (typeof json !== typeof zero) throw mismatch(expected, json, pointer);
      return json;
    },
    fromWire: (wire) => wire as Json,
  });
}

export const BYTES = protoValue("bytes", {
  zero: "",
  scalar: "other",
  isBytes: true,
  field(key, pointer) {
    if (key === TEXT_KEY) return { name: key, shape: TEXT_SHAPE };
    throw invalid(`bytes has no field ${quote(key)} in its JSON form; for text, write {"${TEXT_KEY}": "…"}`, pointer);
  },
  toWire(json, pointer) {
    const fromText = base64OfText(json, pointer);
    if (fromText !== undefined) return Buffer.from(fromText, "base64");
    if (typeof json !== "string" || canonicalBase64(json) === undefined)
      throw mismatch(
        "bytes in base64",
        json,
        pointer,
        `for text, write {"${TEXT_KEY}": ${typeof json === "string" ? quote(json) : '"…"'}}`,
      );
    warnIfMeantAsText(json, pointer);
    return Buffer.from(json, "base64");
  },
  fromWire: (wire) => Buffer.from(wire as Uint8Array).toString("base64"),
});

const INTEGER_TYPES = ["int", "uint", "sint", "fixed", "sfixed"].flatMap((kind) => [`${kind}32`, `${kind}64`]);

const SCALARS: Record<string, ProtoValue> = {
  ...Object.fromEntries(INTEGER_TYPES.map((typeName) => [typeName, integer(typeName)])),
  float: floating("float"),
  double: floating("double"),
  bool: { ...primitive("bool", false, "true or false"), declared: { kind: "bool" } },
  string: primitive("string", "", "a string"),
  bytes: BYTES,
};

export function scalarValue(typeName: string): ProtoValue {
  return SCALARS[typeName] as ProtoValue;
}

/** What a field of a scalar type reads as while it is unset. protobuf.js has null for a proto3 `optional` one. */
export function scalarDefault({ type, typeDefault }: protobuf.Field): Json {
  const scalar = scalarValue(type);
  return typeDefault === null ? (scalar.zero as Json) : scalar.fromWire(typeDefault);
}

export function enumValue(type: protobuf.Enum): ProtoValue {
  const typeName = type.fullName.slice(1);
  const numbers = type.values;
  // Of several names for one number, the first is the canonical one.
  const names = new Map(
    Object.entries(numbers)
      .reverse()
      .map(([name, number]) => [number, name]),
  );
  const takesAnyNumber = !isClosed(type);
  const isNullValue = typeName === "google.protobuf.NullValue";
  const fromWire = (wire: unknown): Json => (isNullValue ? null : (names.get(wire as number) ?? (wire as number)));
  return protoValue(typeName, {
    zero: fromWire(0),
    scalar: "other",
    holdsNull: isNullValue,
    declared: isNullValue ? undefined : { kind: "enum", name: typeName, numbers },
    toWire(json, pointer) {
      if (json === null && isNullValue) return 0;
      const number = typeof json === "string" ? getOwn(numbers, json) : json;
      if (typeof number === "number" && (takesAnyNumber ? (number | 0) === number : names.has(number))) return number;
      if (typeof json === "string" && isIgnored(pointer)) return undefined;
      throw mismatch(
        `a value of ${typeName}`,
        json,
        pointer,
        suggest(typeof json === "string" ? json : "", Object.keys(numbers)),
      );
    },
    fromWire,
  });
}
