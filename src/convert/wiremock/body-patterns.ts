import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject } from "../../base/json.js";
import type { StubContext } from "../dialect/context.js";
import type { Expressions } from "../dialect/expressions.js";
import type { Spot } from "../dialect/spot.js";
import { equalToJson } from "./equal-to-json.js";
import { pathCondition } from "./json-path.js";
import { logicOf, onlyKeys } from "./matchers.js";

/** Matchers of text are refused: they read the request as Java prints it, with its line breaks and indentation. */
export function bodyCondition(pattern: Json, spot: Spot, expressions: Expressions, context: StubContext): JsonObject {
  if (!isJsonObject(pattern)) throw invalid("A body pattern must be an object", spot.pointer);
  const logic = logicOf(pattern, spot, (inner, place) => bodyCondition(inner, place, expressions, context));
  if (logic) return logic;
  if (pattern.matchesJsonPath === undefined) return equalToJson(pattern, spot, expressions, context) as JsonObject;
  onlyKeys(pattern, ["matchesJsonPath"], spot);
  return pathCondition(pattern.matchesJsonPath, spot.under("matchesJsonPath").inText(), expressions, context);
}
