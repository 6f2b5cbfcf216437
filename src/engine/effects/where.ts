// A send's `where`: a condition whose values may be templates.

import { invalid } from "../../base/errors.js";
import { getOwn, isJsonObject, type Json, type JsonObject, mapValues, pointerTo } from "../../base/json.js";
import { gatherWarnings } from "../../base/warn.js";
import type { ExpressionInput } from "../cel/expression.js";
import { hasExpression, type TemplateCompiler } from "../cel/template.js";
import { compileCondition } from "../conditions/compile-condition.js";
import type { Condition } from "../conditions/condition.js";
import { OPERATORS } from "../conditions/operators.js";
import type { Shape } from "../protocol/shape.js";

const POINTER = "/where";
const ANYTHING = { $exists: true };

export const compileWhere = (source: JsonObject, shape: Shape): Condition =>
  compileCondition(source, { shape, path: "", pointer: POINTER });

/** Checks all that is fixed now, and the rest at each call. */
export function whereTemplate(
  source: JsonObject,
  shape: Shape,
  templates: TemplateCompiler | undefined,
): (input: ExpressionInput) => JsonObject {
  if (!templates || !hasExpression(source)) {
    compileWhere(source, shape);
    return () => source;
  }
  // What a stand-in would be warned of is not the user's doing.
  gatherWarnings(
    () => {},
    () => compileWhere(standIn(source, POINTER) as JsonObject, shape),
  );
  const render = templates.compile(source, undefined, POINTER);
  const operators = countOperators(source);
  return (input) => {
    const rendered = render(input) as JsonObject;
    if (countOperators(rendered) > operators)
      throw invalid("An expression gave a key that begins with $, which would be read as an operator", POINTER);
    compileWhere(rendered, shape);
    return rendered;
  };
}

function standIn(source: Json, pointer: string): Json {
  if (!hasExpression(source)) return source;
  if (!isJsonObject(source)) return ANYTHING;
  const kept = Object.entries(
    mapValues(source, (member, key): Json | undefined => {
      const at = pointerTo(pointer, key);
      const takes = key.startsWith("$") ? getOwn(OPERATORS, key)?.takes : undefined;
      if (!takes || !hasExpression(member) || takes.split(" ")[0] === "condition") return standIn(member, at);
      if (key === "$regex") throw invalid("A pattern cannot be a template", at);
      if (takes === "conditions" && Array.isArray(member))
        return member.map((each, index) => standIn(each, pointerTo(at, index)));
      return takes === "part" && isJsonObject(member) ? standIn(member, at) : undefined;
    }),
  ).filter(([, member]) => member !== undefined);
  return kept.length > 0 ? (Object.fromEntries(kept) as JsonObject) : ANYTHING;
}

function countOperators(value: Json): number {
  if (typeof value !== "object" || value === null) return 0;
  return Object.entries(value).reduce((sum, [key, member]) => sum + Number(key[0] === "$") + countOperators(member), 0);
}
