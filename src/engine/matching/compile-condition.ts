import type { Shape } from "../catalog.js";
import { invalid } from "../errors.js";
import { isJsonObject, type Json, type JsonObject, pointerTo } from "../json.js";
import { quote } from "../text.js";
import { type Condition, Elements, Equals, type FieldCondition, Fields, Repeatable } from "./condition.js";

/** Where a condition stands: the type of its value, the value's path in a message, its own place in the mock. */
export interface Place {
  readonly shape: Shape;
  readonly path: string;
  readonly pointer: string;
}

export function compileCondition(source: Json, place: Place): Condition {
  const { shape, path, pointer } = place;
  if (isJsonObject(source)) return compileFields(source, place);
  if (!Array.isArray(source)) return about("one", place, new Equals(path, shape.literal(source, pointer)));
  const elementShape = shape.element(pointer);
  const elements = source.map((element, index) =>
    compileCondition(element, { shape: elementShape, path: `${path}[${index}]`, pointer: pointerTo(pointer, index) }),
  );
  return about("list", place, new Elements(path, source, elements));
}

function about(subject: "one" | "list", place: Place, condition: Condition): Condition {
  return place.shape.repeats ? new Repeatable(condition, subject) : condition;
}

function compileFields(source: JsonObject, place: Place): Condition {
  const keyByName = new Map<string, string>();
  const fields = Object.entries(source).map(([key, value]): FieldCondition => {
    const pointer = pointerTo(place.pointer, key);
    if (key.startsWith("$")) throw invalid(`Unknown operator ${quote(key)}`, pointer);
    const { name, shape } = place.shape.field(key, pointer, source);
    const twin = keyByName.get(name);
    if (twin !== undefined) throw invalid(`${quote(twin)} and ${quote(key)} name the same field`, pointer);
    keyByName.set(name, key);
    const path = place.path === "" ? name : `${place.path}.${name}`;
    return { name, zero: shape.zero, condition: compileCondition(value, { shape, path, pointer }) };
  });
  return new Fields(place.path, fields);
}
