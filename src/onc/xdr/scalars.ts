// Numbers, booleans and bytes have the JSON that they have in protobuf, so that conditions and templates work alike.
import { isUtf8 } from "node:buffer";
import { getOwn, isJsonObject, type Json } from "../../base/json.js";
import { pick } from "../../base/plausible-texts.js";
import { suggest } from "../../base/wording.js";
import { plausibleScalar, snakeCase } from "../../schema/generate/plausible-values.js";
import { mismatch } from "../../schema/protojson/proto-value.js";
import { BYTES, scalarValue } from "../../schema/protojson/scalars.js";
import { Malformed } from "./bytes.js";
import { type Filler, type XdrType, xdrType } from "./xdr-type.js";

export const UNBOUNDED = 2 ** 32 - 1;

const madeUp = (protoType: string, { random, name }: Filler): Json | undefined =>
  random && plausibleScalar(protoType, `.${snakeCase(name)}`, random);

function fixedSize(
  name: string,
  protoType: string,
  size: number,
  write: (bytes: Buffer, value: Json) => unknown,
  read: (bytes: Buffer) => unknown,
): XdrType {
  const proto = scalarValue(protoType);
  return xdrType({
    name,
    scalar: proto.scalar,
    declared: proto.declared,
    complete: (given, pointer, filler) =>
      proto.literal(given === undefined ? (madeUp(protoType, filler) ?? (proto.zero as Json)) : given, pointer),
    write: (value, output) => write(output.room(size), value as Json),
    read: (input) => proto.fromWire(read(input.bytes(size))),
  });
}

const big = (value: Json): bigint => BigInt(value as string);

export const INT = fixedSize(
  "int",
  "int32",
  4,
  (bytes, n) => bytes.writeInt32BE(Number(n)),
  (bytes) => bytes.readInt32BE(),
);
export const UINT = fixedSize(
  "unsigned int",
  "uint32",
  4,
  (bytes, n) => bytes.writeUInt32BE(Number(n)),
  (bytes) => bytes.readUInt32BE(),
);
export const HYPER = fixedSize(
  "hyper",
  "int64",
  8,
  (bytes, n) => bytes.writeBigInt64BE(big(n)),
  (bytes) => bytes.readBigInt64BE(),
);
export const UHYPER = fixedSize(
  "unsigned hyper",
  "uint64",
  8,
  (bytes, n) => bytes.writeBigUInt64BE(big(n)),
  (bytes) => bytes.readBigUInt64BE(),
);
export const FLOAT = fixedSize(
  "float",
  "float",
  4,
  (bytes, n) => bytes.writeFloatBE(Number(n)),
  (bytes) => bytes.readFloatBE(),
);
export const DOUBLE = fixedSize(
  "double",
  "double",
  8,
  (bytes, n) => bytes.writeDoubleBE(Number(n)),
  (bytes) => bytes.readDoubleBE(),
);
export const BOOL: XdrType = {
  ...fixedSize("bool", "bool", 4, (bytes, flag) => bytes.writeUInt32BE(Number(flag)), Boolean),
  read: (input) => input.flag(),
};

export function opaqueType(size: number, isFixed: boolean): XdrType {
  const name = isFixed ? `${size} bytes` : size === UNBOUNDED ? "bytes" : `at most ${size} bytes`;
  function filling(pointer: string, filler: Filler): Buffer {
    const words = Buffer.from((madeUp("bytes", filler) as string | undefined) ?? "", "base64");
    if (!isFixed) return words.subarray(0, size);
    filler.count(size / 16, pointer);
    return Buffer.alloc(size, words.length > 0 ? words : 0);
  }
  return xdrType({
    name,
    scalar: "other",
    isBytes: true,
    field: BYTES.field,
    complete(given, pointer, filler) {
      const bytes = given === undefined ? filling(pointer, filler) : (BYTES.toWire(given, pointer) as Buffer);
      if (isFixed ? bytes.length === size : bytes.length <= size) return bytes.toString("base64");
      throw mismatch(name, given as Json, pointer, `that is ${bytes.length}`);
    },
    write: (value, output) => output[isFixed ? "bytes" : "opaque"](Buffer.from(value as string, "base64")),
    read: (input) => (isFixed ? input.bytes(size) : input.opaque(size)).toString("base64"),
  });
}

/** A string is any bytes. Those that are not UTF-8 are given in base64, under this key. */
const RAW_KEY = "$bytes";

const textOf = (bytes: Buffer): Json => (isUtf8(bytes) ? bytes.toString() : { [RAW_KEY]: bytes.toString("base64") });

export function stringType(max: number): XdrType {
  const name = max === UNBOUNDED ? "a string" : `a string of at most ${max} bytes`;
  function bytesOf(given: Json, pointer: string): Buffer {
    if (typeof given === "string") return Buffer.from(given);
    if (!isJsonObject(given) || Object.keys(given).join() !== RAW_KEY) throw mismatch(name, given, pointer);
    return BYTES.toWire(given[RAW_KEY] as Json, pointer) as Buffer;
  }
  return xdrType({
    name,
    scalar: "string",
    complete(given, pointer, filler) {
      if (given === undefined) return String(madeUp("string", filler) ?? "").slice(0, max);
      const bytes = bytesOf(given, pointer);
      if (bytes.length <= max) return textOf(bytes);
      throw mismatch(name, given, pointer);
    },
    write: (value, output) => output.opaque(bytesOf(value as Json, "")),
    read: (input) => textOf(input.opaque(max)),
  });
}

const SUCCESS = /(^|_)(ok|success|granted|no_?error)$/i;

export function enumType(name: string, numbers: Readonly<Record<string, number>>): XdrType {
  const all = Object.keys(numbers);
  // Of several names for one number, the first is the one that is shown.
  const names = new Map(all.toReversed().map((each) => [numbers[each] as number, each]));
  const zero = names.get(0) ?? (all[0] as string);
  const success = all.find((each) => SUCCESS.test(each)) ?? (/stat|err|res/i.test(name) ? zero : undefined);
  return xdrType({
    name,
    scalar: "other",
    declared: { kind: "enum", name, numbers },
    complete(given, pointer, filler) {
      const value = given === undefined ? (filler.random ? (success ?? pick(filler.random, all)) : zero) : given;
      const found = names.get((typeof value === "string" ? getOwn(numbers, value) : value) as number);
      if (found !== undefined) return found;
      throw mismatch(`a value of ${name}`, value, pointer, suggest(typeof value === "string" ? value : "", all));
    },
    write: (value, output) => INT.write(numbers[value as string], output),
    read(input) {
      const number = INT.read(input) as number;
      const found = names.get(number);
      if (found === undefined) throw new Malformed(`${number} is no value of ${name}`);
      return found;
    },
  });
}
