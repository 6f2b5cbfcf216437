import { getOwn } from "../../src/base/json.js";
import type { FieldInfo, MethodDetails } from "../api/types.js";
import { typeLabel } from "../format.js";
import { BOOLEAN, listOf, mapOf, NUMBER, named, OBJECT, type Slot, TEXT } from "./slot.js";

type Types = MethodDetails["types"];

const BYTES: Slot = { opening: '"', keys: [{ name: "$text", info: "The bytes of this text." }], child: () => TEXT };

/** Scalars, and the types of google.protobuf that have a JSON form of their own. The rest are numbers. */
const PLAIN: Record<string, Slot> = {
  string: TEXT,
  bytes: BYTES,
  bool: BOOLEAN,
  StringValue: TEXT,
  BytesValue: BYTES,
  BoolValue: BOOLEAN,
  FieldMask: TEXT,
  Timestamp: { opening: '"', values: named(["2030-01-31T12:00:00Z"]) },
  Duration: { opening: '"', values: named(["1.5s"]) },
  Struct: OBJECT,
  ListValue: { opening: "[" },
  Any: { opening: "{", keys: named(["@type"]), child: (key) => (key === "@type" ? TEXT : undefined) },
};

export function messageSlot(name: string, types: Types): Slot {
  const type = getOwn(types, name);
  if (!type)
    return getOwn(PLAIN, name.replace("google.protobuf.", "")) ?? (/\.(?!\w*Value$)/.test(name) ? OBJECT : NUMBER);
  const { fields = [], values } = type;
  if (values)
    return {
      opening: '"',
      values: values.map(({ name, number, comment }) => ({ name, detail: `${number}`, info: comment })),
    };
  return {
    opening: "{",
    keys: fields.map((field) => ({
      name: field.name,
      detail: typeLabel(field),
      info: field.comment,
      alias: field.json_name,
      group: field.oneof,
    })),
    child(key) {
      const field = fields.find(({ name, json_name }) => key === name || key === json_name);
      return field && fieldSlot(field, types);
    },
  };
}

function fieldSlot({ type, repeated, map_key }: FieldInfo, types: Types): Slot {
  const single = messageSlot(type, types);
  return map_key ? mapOf(single) : repeated ? listOf(single) : single;
}
