// Whether two conditions can hold for one value.
import { Budget } from "../../base/budget.js";
import { getOwn, isJsonObject, type Json, type JsonObject, jsonEquals } from "../../base/json.js";
import { NO_LIMITS } from "../../base/limits.js";
import { compilePattern } from "../../engine/conditions/pattern.js";

export const patternMatches = (pattern: string, text: string): boolean =>
  compilePattern(pattern).matches(text, new Budget(NO_LIMITS));

/** True only if it is sure that no value meets both. */
export function excludeEachOther(left: Json, right: Json): boolean {
  if (Array.isArray(left) && Array.isArray(right))
    return left.length !== right.length || left.some((item, index) => excludeEachOther(item, right[index] as Json));
  if (Array.isArray(left) || Array.isArray(right)) return false;
  const [one, other] = [asOperators(left), asOperators(right)];
  if (excludes(one, other) || excludes(other, one)) return true;
  return Object.entries(one).some(([key, condition]) => {
    const rival = key.startsWith("$") ? undefined : getOwn(other, key);
    return rival !== undefined && excludeEachOther(condition, rival);
  });
}

const asOperators = (condition: Json): JsonObject => (isJsonObject(condition) ? condition : { $eq: condition });

function excludes({ $and, $or, $eq, $regex, $size }: JsonObject, other: JsonObject): boolean {
  if (Array.isArray($and) && $and.some((part) => excludeEachOther(part, other))) return true;
  if (Array.isArray($or) && $or.every((option) => excludeEachOther(option, other))) return true;
  if ($eq !== undefined && other.$eq !== undefined) return !jsonEquals($eq, other.$eq);
  if (typeof $size === "number" && typeof other.$size === "number" && $size !== other.$size) return true;
  if (typeof other.$regex !== "string") return false;
  if (typeof $eq === "string") return !patternMatches(other.$regex, $eq);
  if (typeof $regex !== "string") return false;
  const [start, otherStart] = [fixedStart($regex), fixedStart(other.$regex)];
  return !start.startsWith(otherStart) && !otherStart.startsWith(start);
}

/** Text with which every match of the pattern begins the value. */
const fixedStart = (pattern: string): string =>
  pattern.includes("|") ? "" : (/^\^([\w /:@-]*)(?![*?{])/.exec(pattern)?.[1] ?? "");
