// `matchesJsonPath`, for paths of keys, indexes and `[*]`, with at most one filter at their end.
import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import { allOf, never, whenSet } from "../dialect/conditions.js";
import type { StubContext } from "../dialect/context.js";
import { parseEmbeddedJson } from "../dialect/embedded-json.js";
import type { Expressions } from "../dialect/expressions.js";
import type { Spot } from "../dialect/spot.js";
import { equalToJson } from "./equal-to-json.js";
import { fieldOf, textCondition, wholeValue } from "./matchers.js";

const MAX_PATH_LENGTH = 1000;
const STEP = /^(?:\.(\w+)|\['([^']+)'\]|\[(\d{1,6}|\*)\]|\.?\[\?\((.*)\)\]$)/;
const TEST = /^@((?:\.\w+)*?)(\.(?:size|length)\(\))?(?: *(==|!=|>=?|<=?|=~) *(.+))?$/;
const ORDERINGS: Record<string, string> = { ">": "$gt", ">=": "$gte", "<": "$lt", "<=": "$lte" };

export function pathCondition(given: Json, root: Spot, expressions: Expressions, context: StubContext): JsonObject {
  const { expression, ...matcher } = isJsonObject(given) ? given : { expression: given };
  const hasMatcher = Object.keys(matcher).length > 0;
  const refuse = (): never => {
    throw invalid(`The JSON path ${quote(expression)} has no equivalent`, root.pointer);
  };

  /** The condition that `last` holds at the end of `path`. */
  function follow(path: string, spot: Spot, last: (spot: Spot) => Json): Json {
    if (path === "") return last(spot);
    const [step = "", dotted, bracketed, index, filter] = STEP.exec(path) ?? refuse();
    const rest = path.slice(step.length);
    const key = dotted ?? bracketed;
    if (key !== undefined) return { [key]: follow(rest, fieldOf(spot, key, context), last) };
    if (index === "*") return { $contains: follow(rest, anyElement(spot), last) };
    if (index !== undefined) {
      const element = spot.element(Number(index));
      expressions.add(follow(rest, element, last), element);
      return { $size: { $gt: Number(index) } };
    }
    return hasMatcher ? refuse() : filtered(filter as string, spot);
  }

  /** A filter tests each element of a list, but an object itself. */
  function filtered(filter: string, spot: Spot): Json {
    const on = (place: Spot): JsonObject => {
      const options = splitOutsideQuotes(filter, "||").map((option) =>
        allOf(splitOutsideQuotes(option, "&&").map((test) => testCondition(test.trim(), place))),
      );
      return options.length > 1 ? { $or: options } : (options[0] as JsonObject);
    };
    if (spot.isList) return { $contains: on(anyElement(spot)) };
    const isObject = spot === root || spot.isMessage || isJsonObject(spot.shape?.zero);
    if (!isObject) return { $exists: true, $or: [on(spot), { $contains: on(spot) }] };
    return spot === root ? on(spot) : allOf([{ $exists: true }, on(spot)]);
  }

  function testCondition(test: string, subject: Spot): JsonObject {
    const [, path = "", size, sign, literal = ""] = TEST.exec(test) ?? refuse();
    const last = (spot: Spot): JsonObject => {
      if (!sign) return size ? refuse() : { $exists: true };
      if (sign === "=~") {
        const [, pattern = "", flags = ""] = (!size && /^\/(.*)\/(i?)$/.exec(literal)) || refuse();
        return whenSet(wholeValue(pattern, flags, spot), spot);
      }
      const value = /^'([^']*)'$/.exec(literal)?.[1] ?? parseEmbeddedJson(literal, root.pointer);
      const ordering = ORDERINGS[sign];
      if (ordering && typeof value !== "string" && spot.shape?.zero === "0")
        return never("WireMock sees a 64-bit integer as text", spot, context);
      const comparison = { [ordering ?? "$eq"]: value };
      return whenSet(size ? { $size: comparison } : comparison, spot);
    };
    const condition = follow(path, subject, last) as JsonObject;
    return sign === "!=" ? { $not: condition } : condition;
  }

  function matched(spot: Spot): Json {
    if (matcher.equalToJson !== undefined) return equalToJson(matcher, spot, expressions, context);
    if (spot.isList) return { $contains: textCondition(matcher, anyElement(spot)) };
    // Even a negative matcher needs a value to look at.
    const condition = { ...textCondition(matcher, spot), $exists: true };
    return spot.isJsonNumber && Object.hasOwn(condition, "$regex") ? expressions.add(condition, spot) : condition;
  }

  if (typeof expression !== "string" || !expression.startsWith("$") || expression.length > MAX_PATH_LENGTH)
    return refuse();
  const path = expression.slice(1);
  if (matcher.absent !== undefined) return { $not: follow(path, root.withoutCel(), () => ({ $exists: true })) };
  if (hasMatcher) return follow(path, root, matched) as JsonObject;
  return follow(path, root, /\[[\d*]/.test(path) ? () => ({ $exists: true }) : notEmpty) as JsonObject;
}

/** A path of keys alone must find more than null, or an empty object or list. */
function notEmpty(spot: Spot): Json {
  if (spot.isMessage) return { $size: { $gt: 0 } };
  const isTyped = spot.shape?.scalar !== undefined || spot.shape?.zero !== undefined;
  return isTyped ? { $exists: true } : { $exists: true, $not: { $or: [null, { $size: 0, $not: { $regex: "" } }] } };
}

const anyElement = (list: Spot): Spot => list.element(0).withoutCel();

function splitOutsideQuotes(text: string, separator: string): string[] {
  const parts = [""];
  for (const [token] of text.matchAll(/'[^']*'|"[^"]*"|&&|\|\||./gs)) {
    if (token === separator) parts.push("");
    else parts[parts.length - 1] += token;
  }
  return parts;
}
