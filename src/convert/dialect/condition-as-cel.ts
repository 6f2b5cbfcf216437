// A condition as an expression, for places that no operator reaches.
import { invalid } from "../../base/errors.js";
import { getOwn, isJsonObject, type Json, stringifyJson } from "../../base/json.js";
import { celAnd, celOr } from "./cel.js";
import { Spot } from "./spot.js";

/** A pattern for the text of a number. It is no operator of Stubwire's, so it must become an expression. */
export const DIGITS = "$digits";

const SIGNS: Record<string, string> = { $gt: ">", $gte: ">=", $lt: "<", $lte: "<=" };

export function conditionAsCel(condition: Json, spot: Spot): string {
  if (Array.isArray(condition)) return celAnd(presenceOf(spot), listAsCel(condition, spot, conditionAsCel));
  if (!isJsonObject(condition)) return equalityAsCel(condition, spot);
  if (Object.keys(condition).length === 0) return celAnd(presenceOf(spot));
  return celAnd(...Object.entries(condition).map(([key, operand]) => entryAsCel(key, operand, spot)));
}

/** Undefined for a value that can always be read. */
const presenceOf = ({ shape, member }: Spot): string | undefined =>
  shape?.zero === undefined ? member?.isSet : undefined;

function entryAsCel(key: string, operand: Json, spot: Spot): string {
  const each = (convert: typeof conditionAsCel): string[] => (operand as Json[]).map((item) => convert(item, spot));
  switch (key) {
    case "$and":
      return celAnd(...each(conditionAsCel));
    case "$or":
      return celOr(...each(conditionAsCel));
    case "$not":
      return `!(${conditionAsCel(operand, spot)})`;
    case "$eq":
      return equalityAsCel(operand, spot);
    case "$in":
      return celOr(...each(equalityAsCel));
    case "$nin":
      return `!(${celOr(...each(equalityAsCel))})`;
    case "$exists":
      return `${operand ? "" : "!"}${spot.member?.isSet ?? "true"}`;
    default:
      return celAnd(presenceOf(spot), testOfValue(key, operand, spot));
  }
}

function testOfValue(key: string, operand: Json, spot: Spot): string {
  const { cel, pointer, shape } = spot;
  if (!key.startsWith("$")) return conditionAsCel(operand, spot.field(key));
  const sign = getOwn(SIGNS, key);
  if (sign) {
    const isTime = shape?.scalar === "timestamp" || shape?.scalar === "duration";
    const [value, bound] = [cel, literalAsCel(operand, spot)].map((term) =>
      isTime ? `${shape.scalar}(${term})` : term,
    );
    return `${value} ${sign} ${bound}`;
  }
  if (key === "$regex" || key === DIGITS) return `string(${cel}).matches(${stringifyJson(operand)})`;
  if (key === "$size" && !spot.isMessage) return conditionAsCel(operand, new Spot(undefined, pointer, `size(${cel})`));
  if (key !== "$all" && key !== "$contains")
    throw invalid("This has no equivalent for an element at a fixed position", pointer);
  const wanted = key === "$all" ? (operand as Json[]) : [operand];
  return celAnd(...wanted.map((item) => `${cel}.exists(e, ${conditionAsCel(item, spot.element(0).called("e"))})`));
}

function listAsCel(items: Json[], spot: Spot, convert: typeof conditionAsCel): string {
  return celAnd(
    `size(${spot.cel}) == ${items.length}`,
    ...items.map((item, index) => convert(item, spot.element(index))),
  );
}

function equalityAsCel(value: Json, spot: Spot): string {
  const literal = spot.literal(value);
  if (literal === undefined) return entryAsCel("$exists", false, spot);
  return celAnd(presenceOf(spot), sameParts(literal, spot));
}

function sameParts(literal: Json, spot: Spot): string {
  if (Array.isArray(literal)) return listAsCel(literal, spot, equalityAsCel);
  if (!isJsonObject(literal) || spot.shape?.isAny) return `${spot.cel} == ${literalAsCel(literal, spot)}`;
  const given = Object.entries(literal).map(([key, member]) => equalityAsCel(member, spot.field(key)));
  const others = spot.shape?.allFields?.().filter(({ name }) => !Object.hasOwn(literal, name));
  if (!others) return celAnd(`size(${spot.cel}) == ${given.length}`, ...given);
  return celAnd(...given, ...others.map(({ name }) => entryAsCel("$exists", false, spot.field(name))));
}

/** A 64-bit integer is text in JSON, and a number in CEL. */
function literalAsCel(value: Json, spot: Spot): string {
  const literal = spot.literal(value) ?? null;
  return spot.shape?.scalar === "integer" ? String(literal) : stringifyJson(literal);
}
