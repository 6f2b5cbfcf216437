import type protobuf from "protobufjs";
import { getOwn } from "../../base/json.js";
import { loadProtobuf } from "../../schema/descriptors/descriptors.js";
import { propertyName, type TypeNames } from "./type-names.js";

/** ProtoJSON writes 64-bit integers as text, which keeps every digit. */
const LONG = "string";

const WELL_KNOWN: Record<string, string> = {
  Any: '{ "@type": string; [field: string]: unknown }',
  BoolValue: "boolean",
  BytesValue: "string",
  DoubleValue: "number",
  Duration: "string",
  FieldMask: "string",
  FloatValue: "number",
  Int32Value: "number",
  Int64Value: LONG,
  ListValue: "unknown[]",
  NullValue: "null",
  StringValue: "string",
  Struct: "Record<string, unknown>",
  Timestamp: "string",
  UInt32Value: "number",
  UInt64Value: LONG,
  Value: "unknown",
};

/** TypeScript for the ProtoJSON of messages. Every field is optional, since a zero value is left out. */
export class SchemaTypes {
  readonly declarations: string[] = [];
  private readonly protobuf = loadProtobuf();
  private readonly pending: (protobuf.Type | protobuf.Enum)[] = [];
  private readonly seen = new Set<string>();

  constructor(private readonly names: TypeNames) {}

  /** The type's name, once it and all that it refers to are declared. */
  declare(type: protobuf.Type): string {
    const name = this.refer(type);
    for (let next = this.pending.shift(); next; next = this.pending.shift())
      this.declarations.push(this.declarationOf(next));
    return name;
  }

  private refer(type: protobuf.Type | protobuf.Enum): string {
    const wellKnown = type.parent?.fullName === ".google.protobuf" ? getOwn(WELL_KNOWN, type.name) : undefined;
    if (wellKnown) return wellKnown;
    if (!this.seen.has(type.fullName)) this.pending.push(type);
    this.seen.add(type.fullName);
    return this.names.of(type.fullName);
  }

  private declarationOf(type: protobuf.Type | protobuf.Enum): string {
    const name = this.names.of(type.fullName);
    if (type instanceof this.protobuf.Enum)
      return `export type ${name} = ${Object.keys(type.values)
        .map((value) => `"${value}"`)
        .join(" | ")};\n`;
    const fields = type.fieldsArray.filter((field) => !field.declaringField);
    if (fields.length === 0) return `export type ${name} = Record<string, never>;\n`;
    const members = fields.map(
      (field) => `  ${propertyName(field.protoName)}${field.required ? "" : "?"}: ${this.fieldType(field)};\n`,
    );
    return `export interface ${name} {\n${members.join("")}}\n`;
  }

  private fieldType(field: protobuf.Field): string {
    const single = field.resolvedType ? this.refer(field.resolvedType) : scalarType(field.type);
    if (field.map) return `Record<string, ${single}>`;
    return field.repeated ? (/^\w+$/.test(single) ? `${single}[]` : `Array<${single}>`) : single;
  }
}

function scalarType(name: string): string {
  if (name === "string" || name === "bytes") return "string";
  if (name === "bool") return "boolean";
  return name.endsWith("64") ? LONG : "number";
}
