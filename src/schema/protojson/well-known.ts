import type protobuf from "protobufjs";
import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject, pointerTo } from "../../base/json.js";
import { loadSync } from "../../base/package-files.js";
import { quote } from "../../base/wording.js";
import { asStructValue, STRUCT_SHAPE } from "../struct/struct-codec.js";
import { type FieldNames, fieldMaskValue } from "./field-mask.js";
import { mismatch, type ProtoValue, protoValue } from "./proto-value.js";
import { BYTES, scalarValue } from "./scalars.js";

/** A message type with its conversions. */
export interface MessageType {
  readonly type: protobuf.Type;
  readonly name: string;
  readonly value: ProtoValue;
  /** Whether its JSON form is not simply an object of its fields. */
  readonly isWellKnown: boolean;
  encode(wire: unknown): Uint8Array;
  decode(bytes: Uint8Array): unknown;
}

export type FindType = (fullName: string) => MessageType | undefined;

/** The conversions of a type that has a JSON form of its own; undefined for any other. */
export function wellKnownValue(
  type: protobuf.Type,
  findType: FindType,
  fieldNames: () => FieldNames,
): ProtoValue | undefined {
  const [, name] = /^\.google\.protobuf\.(\w+)$/.exec(type.fullName) ?? [];
  switch (name) {
    case "Timestamp":
      return {
        ...viaLibrary(type, 'a timestamp such as "2030-01-31T12:00:00Z"'),
        scalar: "timestamp",
        unset: "1970-01-01T00:00:00Z",
      };
    case "Duration":
      return { ...viaLibrary(type, 'a duration in seconds, such as "1.5s"'), scalar: "duration", unset: "0s" };
    case "Struct":
      return { ...viaLibrary(type, "an object"), field: STRUCT_SHAPE.field, unset: {} };
    case "ListValue":
      return { ...viaLibrary(type, "a list"), element: STRUCT_SHAPE.element, unset: [] };
    case "Value":
      return { ...viaLibrary(type, "JSON"), ...STRUCT_SHAPE, holdsNull: true };
    case "FieldMask":
      return fieldMaskValue(fieldNames);
    case "Any":
      return anyValue(findType);
    default:
      return /^(Double|Float|U?Int(32|64)|Bool|String|Bytes)Value$/.test(name ?? "") ? wrapperValue(type) : undefined;
  }
}

function viaLibrary(type: protobuf.Type, expected: string): ProtoValue {
  const protojson: typeof import("protobufjs/ext/protojson.js") = loadSync("protobufjs/ext/protojson.js");
  return protoValue(type.fullName.slice(1), {
    toWire(json, pointer) {
      const plain = asStructValue(json, pointer);
      try {
        return protojson.fromJson(type, plain);
      } catch {
        throw mismatch(expected, json, pointer);
      }
    },
    fromWire: (wire) => protojson.toJson(type, wire as object),
  });
}

function wrapperValue(type: protobuf.Type): ProtoValue {
  const scalar = scalarValue((type.fields.value as protobuf.Field).type);
  return {
    ...scalar,
    zero: undefined,
    unset: null,
    toWire: (json, pointer) => ({ value: scalar.toWire(json, pointer) }),
    fromWire: (wire) => scalar.fromWire((wire as { value: unknown }).value),
  };
}

const TYPE_KEY = "@type";
/** Holds, in base64, a packed message whose type no schema declares. */
const BYTES_KEY = "@value";

/** An expression may look a type up many times, which must stay quick. */
const MAX_URL_LENGTH = 512;

interface AnyWire {
  typeUrl?: string;
  value?: Uint8Array;
}

function anyValue(findType: FindType): ProtoValue {
  const typeOf = (url: string): MessageType | undefined => findType(url.slice(url.lastIndexOf("/") + 1));

  function typeUrlIn(json: Json | undefined, pointer: string): string {
    if (typeof json !== "string") throw invalid(`An Any needs "${TYPE_KEY}", the name of its message type`, pointer);
    return json.includes("/") ? json : `type.googleapis.com/${json}`;
  }

  function knownType(url: string, pointer: string): MessageType {
    const type = typeOf(url);
    if (type) return type;
    throw invalid(`No schema declares the type ${quote(url)}; upload its .proto file`, pointerTo(pointer, TYPE_KEY));
  }

  function toWire(json: Json, pointer: string): AnyWire {
    if (!isJsonObject(json)) throw mismatch(`an object with "${TYPE_KEY}"`, json, pointer);
    if (Object.keys(json).length === 0) return {};
    const { [TYPE_KEY]: given, ...content } = json;
    const typeUrl = typeUrlIn(given, pointer);
    const soleKey = Object.keys(content).join();
    const convert = (key: string, value: ProtoValue) => value.toWire(content[key] as Json, pointerTo(pointer, key));
    if (soleKey === BYTES_KEY) return { typeUrl, value: convert(BYTES_KEY, BYTES) as Uint8Array };
    const type = knownType(typeUrl, pointer);
    if (!type.isWellKnown) return { typeUrl, value: type.encode(type.value.toWire(content, pointer)) };
    if (soleKey !== "value") throw invalid(`In an Any, a ${type.name} goes under the one key "value"`, pointer);
    return { typeUrl, value: type.encode(convert("value", type.value)) };
  }

  function fromWire(wire: unknown, names?: "json"): JsonObject {
    const { typeUrl = "", value = new Uint8Array() } = wire as AnyWire;
    if (typeUrl === "" && value.length === 0) return {};
    const type = typeOf(typeUrl);
    if (!type) return { [TYPE_KEY]: typeUrl, [BYTES_KEY]: BYTES.fromWire(value) };
    const content = type.value.fromWire(type.decode(Buffer.from(value)), names);
    return { [TYPE_KEY]: typeUrl, ...(type.isWellKnown ? { value: content } : (content as JsonObject)) };
  }

  const urlShape = { ...scalarValue("string"), literal: typeUrlIn };

  return protoValue("google.protobuf.Any", {
    isAny: true,
    declared: {
      kind: "any",
      typeIn({ [TYPE_KEY]: url }) {
        const type = typeof url === "string" && url.length <= MAX_URL_LENGTH ? typeOf(url) : undefined;
        return type && { shape: type.value, isWellKnown: type.isWellKnown };
      },
    },
    toWire,
    fromWire,
    field(key, pointer, siblings) {
      if (key === TYPE_KEY) return { name: key, shape: urlShape };
      const parent = pointer.slice(0, pointer.lastIndexOf("/"));
      const type = knownType(typeUrlIn(siblings[TYPE_KEY], parent), parent);
      if (type.isWellKnown && key === "value") return { name: key, shape: type.value };
      return type.value.field(key, pointer, siblings);
    },
  });
}
