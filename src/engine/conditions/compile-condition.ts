import { invalid } from "../../base/errors.js";
import { getOwn, isJsonObject, type Json, type JsonObject, pointerTo } from "../../base/json.js";
import { isWarningWanted } from "../../base/warn.js";
import { quote, suggest } from "../../base/wording.js";
import { All, type Condition, Elements, Equals, type FieldCondition, Fields, OnBytes } from "./condition.js";
import { OneofCheck, warnOfEmptyRange } from "./never-holds.js";
import { OPERATORS } from "./operators.js";
import { about, type Place } from "./place.js";

export function compileCondition(source: Json, place: Place): Condition {
  const condition = compileSource(source, place);
  const { shape, pointer } = place;
  const holdsBytes = shape.isBytes || (Array.isArray(shape.zero) && shape.element(pointer).isBytes);
  return holdsBytes ? new OnBytes(condition) : condition;
}

function compileSource(source: Json, place: Place): Condition {
  const { shape, path, pointer } = place;
  if (isJsonObject(source)) return compileObject(source, place);
  if (!Array.isArray(source)) return about("one", place, new Equals(path, shape.literal(source, pointer)));
  const elementShape = shape.element(pointer);
  const elements = source.map((element, index) =>
    compileCondition(element, { shape: elementShape, path: `${path}[${index}]`, pointer: pointerTo(pointer, index) }),
  );
  return about("list", place, new Elements(path, source, elements));
}

/** Fields and operators may stand side by side; all must hold. */
function compileObject(source: JsonObject, place: Place): Condition {
  const keys = Object.keys(source);
  const operators = keys
    .filter((key) => key.startsWith("$"))
    .map((name) => compileOperator(name, source[name] as Json, place));
  if (operators.length === 0) return compileFields(keys, source, place);
  if (isWarningWanted()) warnOfEmptyRange(source, place);
  const fieldKeys = keys.filter((key) => !key.startsWith("$"));
  const conditions = fieldKeys.length === 0 ? operators : [compileFields(fieldKeys, source, place), ...operators];
  return conditions.length === 1 ? (conditions[0] as Condition) : new All(conditions);
}

function compileOperator(name: string, operand: Json, { shape, path, pointer: parent }: Place): Condition {
  const pointer = pointerTo(parent, name);
  const operator = getOwn(OPERATORS, name);
  if (operator) return operator.compile({ name, operand, shape, path, pointer, compile: compileCondition });
  const hint = suggest(name, Object.keys(OPERATORS));
  throw invalid(`Unknown operator ${quote(name)}; ${hint} (Data whose keys begin with $ goes inside $eq.)`, pointer);
}

function compileFields(keys: readonly string[], source: JsonObject, place: Place): Condition {
  const keyByName = new Map<string, string>();
  const oneofs = new OneofCheck();
  const fields = keys.map((key): FieldCondition => {
    const pointer = pointerTo(place.pointer, key);
    const { name, shape, oneof } = place.shape.field(key, pointer, source);
    const twin = keyByName.get(name);
    if (twin !== undefined) throw invalid(`${quote(twin)} and ${quote(key)} name the same field`, pointer);
    keyByName.set(name, key);
    const path = place.path === "" ? name : `${place.path}.${name}`;
    const condition = compileCondition(source[key] as Json, { shape, path, pointer });
    if (oneof && isWarningWanted()) oneofs.add(oneof, key, condition, pointer);
    return { name, zero: shape.zero, condition };
  });
  return new Fields(place.path, fields);
}
