import { invalid } from "../../base/errors.js";
import { getOwn, isJsonObject, type Json, stringifyJson } from "../../base/json.js";
import { ALWAYS, type ToCondition } from "./conditions.js";
import { Spot } from "./spot.js";

/** Conditions in places that no operator reaches, such as one element of a list, gathered for a mock's `match_expr`. */
export class Expressions {
  private readonly tests: string[] = [];

  /** Gives the condition that stands in its place. */
  add(condition: Json, spot: Spot): Json {
    if (spot.cel === null)
      throw invalid("This has no equivalent in an alternative, an unordered list or a client stream", spot.pointer);
    for (const test of testsFor(condition, spot)) this.tests.push(test);
    return ALWAYS;
  }

  /** A list that begins with these items. */
  addPrefix(items: Json[], spot: Spot, convert: ToCondition): Json {
    for (const [index, item] of items.entries()) {
      const element = spot.element(index);
      this.add(convert(item, element), element);
    }
    return { $size: { $gte: items.length } };
  }

  toSource(): string | undefined {
    return this.tests.join(" && ") || undefined;
  }
}

const SIGNS: Record<string, string> = { $eq: "==", $gt: ">", $gte: ">=", $lt: "<", $lte: "<=" };

/** No negations: to read an absent field fails the whole expression, which is right only for a test that needs it. */
function testsFor(condition: Json, spot: Spot): string[] {
  const { cel, shape, pointer } = spot;
  if (!isJsonObject(condition)) return [`${cel} == ${celLiteral(condition, spot)}`];
  return Object.entries(condition).flatMap(([key, operand]) => {
    if (!key.startsWith("$")) return testsFor(operand, spot.field(key));
    const sign = getOwn(SIGNS, key);
    if (sign && !isJsonObject(operand)) return `${cel} ${sign} ${celLiteral(operand, spot)}`;
    if (key === "$regex") return `string(${cel}).matches(${stringifyJson(operand)})`;
    if (key === "$exists" && operand)
      return `${cel} != ${shape?.zero === undefined ? null : celLiteral(shape.zero, spot)}`;
    if (key === "$size" && !spot.isMessage) return testsFor(operand, new Spot(undefined, pointer, `size(${cel})`));
    if (key === "$in" && Array.isArray(operand) && operand.length === 0) return "false";
    throw invalid("This has no equivalent for an element at a fixed position", pointer);
  });
}

/** A 64-bit integer is text in JSON, and a number in CEL. */
function celLiteral(value: Json, spot: Spot): string {
  const literal = spot.literal(value) ?? null;
  return spot.shape?.scalar === "integer" ? String(literal) : stringifyJson(literal);
}
