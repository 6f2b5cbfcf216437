import { invalid, messageOf } from "../../engine/errors.js";
import { getOwn, isJsonObject, type Json, type JsonObject, pointerTo } from "../../engine/json.js";
import { quote } from "../../engine/text.js";
import { parseJson } from "../parse-json.js";
import { allOf, escapePattern, isZero, Spot, type StubContext } from "./context.js";
import { celEquals, type Expressions, fieldConditions, inAnyOrder, type ToCondition } from "./list-conditions.js";

export function parseEmbeddedJson(text: string, pointer: string): Json {
  try {
    return parseJson(text, { maxDepth: 100 });
  } catch (error) {
    throw invalid(messageOf(error), pointer);
  }
}

/** Java matches the whole value, and lets a dot match a line break. */
const wholeValue = (pattern: Json): string => `(?s)^(?:${pattern})$`;

function onlyKeys(matcher: JsonObject, known: readonly string[], pointer: string): void {
  const stray = Object.keys(matcher).find((key) => !known.includes(key));
  if (stray) throw invalid(`${stray} has no equivalent here`, pointerTo(pointer, stray));
}

/** `and`, `or` and `not` around matchers of either sort; undefined for any other matcher. */
function logicOf(
  matcher: JsonObject,
  pointer: string,
  convert: (inner: Json, pointer: string) => Json,
): JsonObject | undefined {
  const key = ["and", "or", "not"].find((each) => Object.hasOwn(matcher, each));
  if (!key) return undefined;
  onlyKeys(matcher, [key], pointer);
  const operand = matcher[key] as Json;
  return {
    [`$${key}`]: Array.isArray(operand)
      ? operand.map((inner, index) => convert(inner, `${pointer}/${key}/${index}`))
      : convert(operand, `${pointer}/${key}`),
  };
}

/** A matcher of a header, or of the text of what a JSON path finds. */
export function textCondition(matcher: Json, pointer: string, spot?: Spot): Json {
  if (!isJsonObject(matcher)) throw invalid("A matcher must be an object", pointer);
  const logic = logicOf(matcher, pointer, (inner, at) => textCondition(inner, at, spot));
  if (logic) return logic;
  const makers: Record<string, (operand: Json) => Json> = {
    equalTo: (text) =>
      matcher.caseInsensitive ? { $regex: `(?i)^${escapePattern(String(text))}$` } : sameAsText(String(text), spot),
    contains: (text) => ({ $regex: escapePattern(String(text)) }),
    doesNotContain: (text) => ({ $not: { $regex: escapePattern(String(text)) } }),
    matches: (pattern) => ({ $regex: wholeValue(pattern) }),
    doesNotMatch: (pattern) => ({ $not: { $regex: wholeValue(pattern) } }),
    absent: () => ({ $exists: false }),
  };
  const key = Object.keys(matcher).find((each) => Object.hasOwn(makers, each)) ?? "";
  onlyKeys(matcher, [key, "caseInsensitive"], pointer);
  const make = getOwn(makers, key);
  if (!make) throw invalid("The matcher is empty", pointer);
  return make(matcher[key] as Json);
}

/** WireMock compares a found number or boolean by its text. */
function sameAsText(text: string, spot: Spot | undefined): Json {
  if (!spot || spot.shape?.scalar === "string" || !/^(true|false|-?\d{1,15}(\.\d+)?)$/.test(text)) return text;
  return spot.shape?.scalar ? JSON.parse(text) : { $in: [text, JSON.parse(text)] };
}

export function bodyCondition(pattern: Json, spot: Spot, expressions: Expressions, context: StubContext): JsonObject {
  const { pointer } = spot;
  if (!isJsonObject(pattern)) throw invalid("A body pattern must be an object", pointer);
  const logic = logicOf(pattern, pointer, (inner, where) =>
    bodyCondition(inner, new Spot(spot.shape, where, null), expressions, context),
  );
  if (logic) return logic;
  if (pattern.matchesJsonPath !== undefined) {
    onlyKeys(pattern, ["matchesJsonPath"], pointer);
    return pathCondition(pattern.matchesJsonPath, spot.under("matchesJsonPath"));
  }
  onlyKeys(pattern, ["equalToJson", "ignoreArrayOrder", "ignoreExtraElements"], pointer);
  const { equalToJson: given = null, ignoreArrayOrder, ignoreExtraElements } = pattern;
  const convert: ToCondition = (value, place) => {
    if (Array.isArray(value)) {
      if (ignoreArrayOrder) return inAnyOrder(value, place, convert, !ignoreExtraElements, context);
      return ignoreExtraElements
        ? expressions.addPrefix(value, place, celEquals)
        : value.map((item, index) => convert(item, place.element(index)));
    }
    if (isJsonObject(value))
      return {
        ...fieldConditions(value, place, convert),
        ...(!ignoreExtraElements && { $size: Object.keys(value).length }),
      };
    if (typeof value === "string" && value.startsWith("${json-unit.")) return placeholderCondition(value, place);
    if (!isZero(value) || place.shape?.zero === undefined) return value;
    context.warn("WireMock never sees a zero value, so this pattern never matched, and does not here", place.pointer);
    return { $eq: value, $exists: true };
  };
  const expected = typeof given === "string" ? parseEmbeddedJson(given, `${pointer}/equalToJson`) : given;
  if (!isJsonObject(expected)) throw invalid("equalToJson must be an object", `${pointer}/equalToJson`);
  return convert(expected, spot.under("equalToJson")) as JsonObject;
}

function placeholderCondition(placeholder: string, { pointer, shape }: Spot): Json {
  const [, name, rest = ""] = /^\$\{json-unit\.([\w-]+)\}(.*)$/s.exec(placeholder) ?? [];
  if (name === "regex") return { $regex: wholeValue(rest), $exists: true };
  if (name === "ignore" || (shape?.scalar && /^any-(string|number|boolean)$/.test(name ?? "")))
    return { $exists: true };
  if (name === "any-string") return { $regex: "" };
  if (name === "any-number") return { $gte: -Number.MAX_VALUE };
  if (name === "any-boolean") return { $in: [true, false] };
  throw invalid(`${quote(placeholder)} has no equivalent`, pointer);
}

const STEP = /^(?:\.(\w+)|\['([^']+)'\]|(\[\*\])|\.?\[\?\((.*?)\)\])/;
const COMPARISONS: Record<string, string> = {
  "==": "$eq",
  "!=": "$ne",
  ">": "$gt",
  ">=": "$gte",
  "<": "$lt",
  "<=": "$lte",
};

/** Paths of keys, `[*]`, and a last filter that compares fields with literals. */
function pathCondition(given: Json, root: Spot): JsonObject {
  const { expression, ...matcher } = isJsonObject(given) ? given : { expression: given };
  const refuse = (): never => {
    throw invalid(`The JSON path ${quote(expression)} has no equivalent`, root.pointer);
  };

  function follow(path: string, spot: Spot, last: (spot: Spot) => Json): Json {
    if (path === "") return last(spot);
    const [step = "", dotted, bracketed, anyElement, filter] = STEP.exec(path) ?? refuse();
    const [rest, key] = [path.slice(step.length), dotted ?? bracketed];
    if (key !== undefined) return { [key]: follow(rest, spot.field(key), last) };
    if (anyElement) return { $contains: follow(rest, spot.element(0), last) };
    if (rest !== "" || Object.keys(matcher).length > 0) refuse();
    const on = (place: Spot): Json =>
      allOf((filter as string).split("&&").map((test) => comparison(test.trim(), place)));
    if (spot === root || spot.shape?.fieldsWithZero) return on(spot);
    // A filter tests each element of a list, but an object itself.
    return Array.isArray(spot.shape?.zero)
      ? { $contains: on(spot.element(0)) }
      : { $or: [on(spot), { $contains: on(spot) }] };
  }

  function comparison(test: string, spot: Spot): JsonObject {
    const [, path = "", sign = "", literal = ""] = /^@((?:\.\w+)*) *(==|!=|>=?|<=?|=~) *(.+)$/.exec(test) ?? refuse();
    const [, pattern, flag] = /^\/(.*)\/(i?)$/.exec(literal) ?? [];
    const [, text] = /^'([^']*)'$/.exec(literal) ?? [];
    const operator = (): Json =>
      sign === "=~"
        ? { $regex: `${flag ? "(?i)" : ""}^(?:${pattern ?? refuse()})$` }
        : { [COMPARISONS[sign] as string]: text ?? parseEmbeddedJson(literal, root.pointer) };
    // WireMock does not see a field that holds its zero value.
    return follow(path, spot, () => ({
      ...(operator() as JsonObject),
      ...(sign !== "!=" && { $exists: true }),
    })) as JsonObject;
  }

  if (typeof expression !== "string" || !expression.startsWith("$") || expression.length > 1000) return refuse();
  const last = (spot: Spot): Json =>
    Object.keys(matcher).length > 0 ? textCondition(matcher, root.pointer, spot) : { $exists: true };
  return follow(expression.slice(1), root, last) as JsonObject;
}
