// Settles the spellings in messages and metadata, whose types only a catalog knows. `restoreText` does the rest.

import { invalid, StubwireError } from "../../base/errors.js";
import { getOwn, type Json, type JsonObject, mapValues, pointerTo } from "../../base/json.js";
import { type Spelling, type Spellings, spellingAt } from "../../base/spellings.js";
import { gatherWarnings, warn } from "../../base/warn.js";
import { shorten } from "../../base/wording.js";
import { OPERATORS } from "../conditions/operators.js";
import type { Catalog } from "../protocol/catalog.js";
import { METADATA_SHAPE } from "../protocol/metadata.js";
import { ANY_SHAPE, type Shape } from "../protocol/shape.js";
import { shapeUnder } from "../replies/reply.js";

/**
 * A copy of a mock, or of another body that speaks of a method's messages, with the text as typed wherever text is
 * wanted. What does not fit its type is left for the checks that follow.
 */
export function keepText<T extends object>(body: T, spellings: Spellings, catalog: Catalog): T {
  return settleAll(body as JsonObject, spellings, bodyShape(catalog, (body as JsonObject).method), "") as T;
}

type Parent = JsonObject | Json[];

function settleAll(parent: Parent, spellings: Spellings, shape: Shape, pointer: string): Json {
  const member = (_value: Json, key: string | number): Json => settleMember(parent, key, spellings, shape, pointer);
  return Array.isArray(parent) ? parent.map(member) : mapValues(parent, member);
}

/** A copy of one member. `shape` and `pointer` are its parent's. */
export function settleMember(
  parent: Parent,
  key: string | number,
  spellings: Spellings,
  shape: Shape,
  pointer: string,
): Json {
  const value = getOwn(parent as JsonObject, String(key)) as Json;
  const isLeaf = typeof value !== "object" || value === null;
  const spelling = isLeaf && typeof value !== "string" ? spellingAt(spellings, parent, key) : undefined;
  if (isLeaf && !spelling) return value;
  const at = pointerTo(pointer, key);
  const inner = attempt(() =>
    typeof key === "number" ? shape.element(pointer) : shape.field(key, at, parent as JsonObject).shape,
  );
  return spelling ? settle(value, spelling, inner, at) : settleAll(value as Parent, spellings, inner ?? NOT_TEXT, at);
}

/** `shape` is undefined for a place that the type does not have. */
function settle(value: Json, spelling: Spelling, shape: Shape | undefined, pointer: string): Json {
  const takes = (json: Json): boolean => attempt(() => [shape?.literal(json, pointer)]) !== undefined;
  const { text = "", onlyText, slip } = spelling;
  if (slip) {
    if (!shape || !takes(null)) throw invalid(slip, pointer);
    warn(slip, pointer);
    return value;
  }
  if (!shape) return value;
  // Bytes in base64, and an enum's value named TRUE, are text too.
  if (shape.scalar === "string" || (shape.scalar === "other" && !takes(value) && takes(text))) return text;
  if (onlyText) throw invalid(onlyText, pointer);
  if (/^[+-]?0\d/.test(text) || (shape.scalar === undefined && looksLikeText(text, pointer))) {
    const typed = shorten(text, 80);
    warn(`${typed} is read as the number ${value}; if it is text, quote it: "${typed}"`, pointer);
  }
  return value;
}

/** A telephone number or a version. A price such as 1.50 loses nothing as a number. */
function looksLikeText(text: string, pointer: string): boolean {
  return text.startsWith("+") || (/^\d+\.\d+0$/.test(text) && /version[^/]*$/i.test(pointer));
}

function attempt<T>(read: () => T): T | undefined {
  try {
    // Only a trial, so what it would warn of is not meant.
    return gatherWarnings(() => {}, read);
  } catch (error) {
    if (error instanceof StubwireError) return undefined;
    throw error;
  }
}

const NOT_TEXT: Shape = {
  scalar: "number",
  field: (name) => ({ name, shape: NOT_TEXT }),
  element: () => NOT_TEXT,
  literal: (value) => value,
};
const TEXT: Shape = { ...NOT_TEXT, scalar: "string" };

const listOf = (element: Shape): Shape => ({ ...NOT_TEXT, element: () => element });

/** A Shape for the body itself: `request` has the request's type, `metadata` is metadata, and so on. */
function bodyShape(catalog: Catalog, method: Json | undefined): Shape {
  const path = attempt(() => catalog.resolve(String(method ?? ""), ""));
  const types = catalog.typesOf(path ?? "");
  const { requestShape } = types.codec;
  const parts: Record<string, () => Shape> = {
    match_conditions: () => conditionsOn(requestShape),
    match_stream: () => conditionsOn(listOf(requestShape)),
    match_metadata: () => conditionsOn(METADATA_SHAPE),
    request: () => requestShape,
    requests: () => listOf(requestShape),
    metadata: () => METADATA_SHAPE,
    where: () => conditionsOn(requestShape),
    key: () => TEXT,
    value: () => ANY_SHAPE,
    effects: () =>
      listOf({ ...NOT_TEXT, field: (name, at, effect) => bodyShape(catalog, effect.send).field(name, at, effect) }),
    in_order: () =>
      listOf({ ...NOT_TEXT, field: (name, at, step) => bodyShape(catalog, step.method).field(name, at, step) }),
  };
  const frame: Shape = {
    ...NOT_TEXT,
    element: () => frame,
    field: (name) => ({ name, shape: getOwn(parts, name)?.() ?? shapeUnder(name, types) ?? frame }),
  };
  return frame;
}

function conditionsOn(shape: Shape): Shape {
  return {
    scalar: shape.scalar,
    literal: (value, pointer) => shape.literal(value, pointer),
    element: (pointer) => conditionsOn(shape.element(pointer)),
    field: (name, pointer, siblings) => ({
      name,
      shape: name.startsWith("$")
        ? operandShape(name, shape, pointer)
        : conditionsOn(shape.field(name, pointer, siblings).shape),
    }),
  };
}

function operandShape(operator: string, shape: Shape, pointer: string): Shape {
  switch (getOwn(OPERATORS, operator)?.takes) {
    case "value":
      return shape;
    case "values":
      return listOf(shape);
    case "condition":
      return conditionsOn(shape);
    case "conditions":
      return listOf(conditionsOn(shape));
    case "part":
      return shape.scalar === "string" ? shape : conditionsOn(shape.element(pointer));
    case "parts":
      return listOf(conditionsOn(shape.element(pointer)));
    case "text":
      return TEXT;
    case "condition on text":
      return conditionsOn(TEXT);
    default:
      return NOT_TEXT;
  }
}
