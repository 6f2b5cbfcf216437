// Bytes, base64 and the forms of a UUID.
import { celText } from "../../dialect/cel.js";
import { noEquivalent } from "../../dialect/templates.js";
import { type GoValue, literalOf, stringOf, text } from "./values.js";

function fixedBytes(bytes: Buffer): GoValue {
  const literal = bytes.toString("base64");
  return { type: "bytes", cel: `base64.decode(${celText(literal)})`, literal };
}

const bytesOf = (value: GoValue): GoValue =>
  typeof value.literal === "string"
    ? fixedBytes(Buffer.from(value.literal))
    : { type: "bytes", cel: `bytes(${stringOf(value)})` };

function base64Of({ type, cel, literal }: GoValue): GoValue {
  if (type !== "bytes") noEquivalent("bytes2base64 of a value that is no bytes");
  return literal === undefined ? text(`base64.encode(${cel})`) : literalOf(literal);
}

function fixedUuid({ literal, cel }: GoValue): Buffer {
  const hex = String(literal).replace(/^urn:uuid:|[-{}]/g, "");
  return /^[\da-f]{32}$/i.test(hex) ? Buffer.from(hex, "hex") : noEquivalent(`${cel} where a fixed UUID is needed`);
}

const BASE64_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** CEL cannot decode hexadecimal. Three of its digits make two of base64. */
function uuidBytes(uuid: GoValue): GoValue {
  if (uuid.literal !== undefined) return fixedBytes(fixedUuid(uuid));
  const nibbles = `(${stringOf(uuid)}.lower().replace("-", "") + "0").split("").map(c, "0123456789abcdef".indexOf(c))`;
  const sextets =
    "lists.range(11).map(i, [h[3 * i] * 4 + h[3 * i + 1] / 4, h[3 * i + 1] % 4 * 16 + h[3 * i + 2]]).flatten()";
  const base64 = `cel.bind(h, ${nibbles}, ${sextets}).map(n, ${celText(BASE64_DIGITS)}.charAt(n)).join("") + "=="`;
  return { type: "bytes", cel: `base64.decode(${base64})` };
}

export const ENCODING_FUNCTIONS = {
  bytes: bytesOf,
  bytes2base64: base64Of,
  string2base64: (value: GoValue): GoValue => base64Of(bytesOf(value)),
  uuid2bytes: uuidBytes,
  uuid2base64: (uuid: GoValue): GoValue => base64Of(uuidBytes(uuid)),
  uuid2int64(uuid: GoValue): GoValue {
    const bytes = fixedUuid(uuid);
    return literalOf(`{"high":${bytes.readBigInt64LE(0)},"low":${bytes.readBigInt64LE(8)}}`);
  },
};
