// What the names in a rule's expression can mean: the fields of `this`, and the values of the schema's enums.
import type protobuf from "protobufjs";
import { invalid } from "../../base/errors.js";
import { getOwn } from "../../base/json.js";
import { quote, suggest } from "../../base/wording.js";
import { CelMap, TYPES, type Value } from "../../engine/cel/values/value.js";
import { ANY_SHAPE, type Shape } from "../../engine/protocol/shape.js";
import { fieldNamed } from "../protojson/fields.js";
import { kindOfSlot, type Slot } from "./slots.js";

/** It tells the compiler only which fields there are, so that a misspelt one is refused. */
export function shapeOfSlot(slot: Slot): Shape {
  if (kindOfSlot(slot) !== "message") return ANY_SHAPE;
  const type = slot.resolvedType as protobuf.Type;
  return {
    ...ANY_SHAPE,
    field(name) {
      const field = fieldNamed(type, name);
      if (field) return { name, shape: shapeOfField(field) };
      const names = type.fieldsArray.map(({ protoName }) => protoName);
      throw invalid(`${type.fullName.slice(1)} has no field ${quote(name)}; ${suggest(name, names)}`);
    },
  };
}

export function shapeOfField(field: protobuf.Field): Shape {
  if (field.map) return ANY_SHAPE;
  return field.repeated
    ? { ...ANY_SHAPE, declared: { kind: "list", element: shapeOfSlot(field) } }
    : shapeOfSlot(field);
}

/** A package, message or enum, through which `shop.Color.RED` is reached. */
export class ScopeView extends CelMap {
  constructor(private readonly scope: protobuf.ReflectionObject) {
    super();
  }

  get(key: Value): Value | undefined {
    if (typeof key !== "string") return undefined;
    const { nested = {}, values = {} } = this.scope as Partial<protobuf.Namespace & protobuf.Enum>;
    const number = getOwn(values, key);
    if (number !== undefined) return BigInt(number);
    const inner = getOwn(nested, key);
    if (!inner) return undefined;
    return [TYPES.timestamp, TYPES.duration].find(({ name }) => `.${name}` === inner.fullName) ?? new ScopeView(inner);
  }

  keys(): readonly Value[] {
    return [];
  }
}
