// The functions of Go's templates, and those that GripMock adds.
import { celAnd, celIf, celOr } from "../../dialect/cel.js";
import { concatenation, noEquivalent, type Piece } from "../../dialect/templates.js";
import { arithmeticFunctions } from "./arithmetic.js";
import { ENCODING_FUNCTIONS } from "./encodings.js";
import { faker } from "./faker.js";
import { printf } from "./printf.js";
import { memberOf } from "./request.js";
import { DURATION_FUNCTIONS, timeValue } from "./times.js";
import {
  bool,
  type Differs,
  type GoValue,
  integer,
  integerOf,
  list,
  literalOf,
  NEEDS_SCHEMA,
  printed,
  stringOf,
  text,
  textOfPieces,
  truthOf,
} from "./values.js";

/** Its `length` is the least number of arguments, unless {@link OPTIONAL_LAST} names it. */
export type GoFunction = (...args: GoValue[]) => GoValue;

export const OPTIONAL_LAST = new Set(["duration", "backoff"]);

/** Thrown for what parses in GripMock, and then fails in every call. */
export class FailsInGripMock extends Error {}

export function goFunctions(differs: Differs): Record<string, GoFunction> {
  const truth = (value: GoValue): string => truthOf(value, differs);

  /** `or` gives its first true argument, and `and` its first false one; both else give the last. */
  const choosing =
    (wanted: boolean) =>
    (first: GoValue, ...others: GoValue[]): GoValue => {
      const args = [first, ...others];
      const asTruth = (wanted ? celOr : celAnd)(...args.map(truth));
      if (args.every(({ type }) => type === "bool")) return bool(asTruth);
      const texts = args.map((arg) => concatenation([printed(arg, differs)]));
      const chosen = texts.reduceRight((later, own, at) =>
        celIf(truth(args[at] as GoValue), wanted ? own : later, wanted ? later : own),
      );
      return { ...text(chosen), truth: asTruth };
    };

  const asText = (value: GoValue): string => {
    if (value.type === "string" || value.type === "unknown") return stringOf(value);
    differs("This is no text to GripMock, so every call failed there; here it is read as text");
    return `string(${value.cel})`;
  };

  const changingCase = (method: "upper" | "lower") => (value: GoValue) =>
    typeof value.literal === "string"
      ? literalOf(method === "upper" ? value.literal.toUpperCase() : value.literal.toLowerCase())
      : text(`${asText(value)}.${method}()`);

  /** Go puts a space between two values of which neither is text. */
  const spaced = (values: GoValue[]): Piece[] =>
    values.flatMap((value, at) => {
      const isSpaced = at > 0 && [value, values[at - 1]].every((each) => !/^(string|digits)$/.test(each?.type ?? ""));
      return [isSpaced ? " " : "", printed(value, differs)];
    });

  /** It is one thing for a list, and another for a text or a map. */
  const byType =
    (run: (whole: GoValue, first: GoValue, second?: GoValue) => GoValue) =>
    (whole: GoValue, first: GoValue, ...more: GoValue[]): GoValue => {
      if (whole.type === "unknown") differs(NEEDS_SCHEMA);
      return run(whole, first, more[0]);
    };

  return {
    ...arithmeticFunctions(differs),
    ...ENCODING_FUNCTIONS,
    ...DURATION_FUNCTIONS,
    and: choosing(false),
    or: choosing(true),
    not: (value) => bool(`!(${truth(value)})`),
    index: (container, ...keys) => keys.reduce(indexed, container),
    extract: byType(extract),
    len: lengthOf,
    slice: byType(slice),
    upper: changingCase("upper"),
    title: changingCase("upper"),
    lower: changingCase("lower"),
    split: (whole, separator) => ({ ...list(`${asText(whole)}.split(${stringOf(separator)})`, text), isSplit: true }),
    join(parts, separator) {
      if (!parts.isSplit) throw new FailsInGripMock("GripMock's join takes only what split gives");
      return text(`${parts.cel}.join(${stringOf(separator)})`);
    },
    str: (value) => textOfPieces([printed(value, differs)]),
    print: (...values) => textOfPieces(spaced(values)),
    printf: (format, ...values) => printf(format, values, differs),
    sprintf: (format, ...values) => printf(format, values, differs),
    json({ type, cel, exists }) {
      if (type === "object" || type === "list" || type === "unknown")
        differs("GripMock's JSON of a message has sorted keys and raw well-known types; here it is what to_json gives");
      return text(celIf(exists, type === "digits" ? `string(${cel})` : `to_json(${cel})`, '"null"'));
    },
    now: () => timeValue("now"),
    unix: (time) => memberOf(time, "Unix"),
    format: (time, layout) => memberOf(time, "Format", [layout]),
    uuid: () => text("uuid()"),
    faker,
  };
}

function indexed(container: GoValue, key: GoValue): GoValue {
  const { type, cel, element } = container;
  if (typeof key.literal === "string") return memberOf(container, key.literal);
  if (!element) return noEquivalent("index of a value that is no list or map");
  if (type === "list") return element(`${cel}[${integerOf(key)}]`);
  const found = element(`${cel}[${key.cel}]`);
  // What holds a value of no known type may be a list.
  return found.type === "unknown" ? found : { ...found, exists: `(${key.cel} in ${cel})` };
}

/** With a name, it takes that field from each message of a list. */
function extract(container: GoValue, key: GoValue): GoValue {
  const { type, cel, element } = container;
  if (type !== "list" || !element) return indexed(container, key);
  const name = key.literal;
  if (typeof name !== "string" || /^\d+$/.test(name))
    return { ...element(`${cel}[${integerOf(key)}]`), exists: `(${integerOf(key)} < size(${cel}))` };
  const { exists, ...sample } = memberOf(element("m"), name);
  const holders = exists ? `${cel}.filter(m, ${exists})` : cel;
  if (sample.type === "nothing") return list("[]", text);
  if (sample.type === "object") return noEquivalent("extract of a field that is a message or a map");
  return list(`${holders}.map(m, ${sample.cel})`, (item) => ({ ...sample, cel: item }));
}

/** Go counts the bytes of a text. */
function lengthOf({ type, cel, literal, exists }: GoValue): GoValue {
  if (type === "string" && typeof literal === "string") return literalOf(Buffer.byteLength(literal));
  if (type === "list") return integer(`size(${cel})`);
  if (type === "unknown") return integer(celIf(`type(${cel}) == string`, `size(bytes(${cel}))`, `size(${cel})`));
  return integer(
    celIf(exists, type === "string" || type === "digits" ? `size(bytes(string(${cel})))` : `size(${cel})`, "0"),
  );
}

function slice(whole: GoValue, from: GoValue, to?: GoValue): GoValue {
  const { type, cel } = whole;
  const bounds = `${integerOf(from)}, ${to ? integerOf(to) : `size(${cel})`}`;
  return type === "list"
    ? { ...whole, cel: `${cel}.slice(${bounds})` }
    : text(`${stringOf(whole)}.substring(${bounds})`);
}
