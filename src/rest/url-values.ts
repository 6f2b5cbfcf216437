// A field's value from its text in a URL, in the spellings that grpc-gateway takes.
import { invalid } from "../base/errors.js";
import { getOwn, type Json } from "../base/json.js";
import type { Limits } from "../base/limits.js";
import { quote } from "../base/wording.js";
import type { Shape } from "../engine/protocol/shape.js";
import { parseJson } from "../text/parse-json.js";

const INTEGER = /^[+-]?\d{1,30}$/;
const NANOSECONDS: Record<string, number> = { ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9, m: 6e10, h: 36e11 };

/** Throws if the text does not fit. `name` is the field's, for that message. */
export function valueFromText(text: string, shape: Shape, name: string, limits: Limits): Json {
  const refuse = (expected: string): never => {
    throw invalid(`${name} must be ${expected}, but is ${quote(text)}`);
  };
  const { declared, scalar, wellKnown } = shape;
  if (declared?.kind === "bool") return booleanOf(text) ?? refuse("true or false");
  if (declared?.kind === "enum") {
    if (!INTEGER.test(text)) return shape.literal(text, `/${name}`) as Json;
    return Object.values(declared.numbers).includes(Number(text))
      ? Number(text)
      : refuse(`a value of ${declared.name}`);
  }
  if (wellKnown === "Struct" || wellKnown === "Value") return parseJson(text, { maxDepth: limits.maxDepth });
  if (scalar === "integer") return INTEGER.test(text) ? text.replace("+", "") : refuse("a whole number");
  if (scalar === "number") return numberOf(text) ?? refuse("a number");
  if (scalar === "duration") return durationOf(text) ?? refuse('a duration such as "1.5s" or "1h30m"');
  if (scalar === undefined)
    throw invalid(`${name} is a message, so a URL can only set its fields, as in ${name}.field=…`);
  return text;
}

export function booleanOf(text: string): boolean | undefined {
  if (/^(1|t|T|true|True|TRUE)$/.test(text)) return true;
  return /^(0|f|F|false|False|FALSE)$/.test(text) ? false : undefined;
}

function numberOf(text: string): Json | undefined {
  if (/^nan$/i.test(text)) return "NaN";
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? "-Infinity" : "Infinity";
  const isDecimal = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text);
  return isDecimal && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** Go's durations, of which ProtoJSON's are a part. */
function durationOf(text: string): string | undefined {
  const unsigned = text.replace(/^[+-]/, "");
  if (unsigned === "0") return "0s";
  let [nanos, length] = [0n, 0];
  for (const [part, whole, fraction = "", unit] of unsigned.matchAll(
    /(?=\.?\d)(\d{0,20})(?:\.(\d{0,20}))?([a-zµμ]+)/gy,
  )) {
    const scale = getOwn(NANOSECONDS, unit as string);
    if (scale === undefined) return undefined;
    nanos += (BigInt(`${whole}${fraction}`) * BigInt(scale)) / 10n ** BigInt(fraction.length);
    length += part.length;
  }
  if (length === 0 || length < unsigned.length) return undefined;
  const digits = String(nanos).padStart(10, "0");
  return `${text.startsWith("-") ? "-" : ""}${digits.slice(0, -9)}.${digits.slice(-9)}s`;
}
