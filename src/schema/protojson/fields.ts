import type protobuf from "protobufjs";

export const isEnum = (type: protobuf.Type | protobuf.Enum): type is protobuf.Enum => "values" in type;

/** The key that a decoded message has a field under. */
export function jsonKeyOf({ declaringField: extension, protoName }: protobuf.Field): string {
  return extension ? `[${extension.parent?.fullName}.${extension.protoName}]`.replace("[.", "[") : protoName;
}

const byKey = new WeakMap<protobuf.Type, Map<string, protobuf.Field>>();

export function fieldNamed(type: protobuf.Type, key: string): protobuf.Field | undefined {
  const fields = byKey.get(type) ?? new Map(type.fieldsArray.map((field) => [jsonKeyOf(field), field]));
  byKey.set(type, fields);
  return fields.get(key);
}

/** A closed enum, as in proto2, takes only the numbers that it declares. */
export const isClosed = (type: protobuf.Enum): boolean =>
  (type as unknown as { _features: { enum_type: string } })._features.enum_type === "CLOSED";
