import type protobuf from "protobufjs";
import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject, jsonEquals, pointerTo, setOwn } from "../../base/json.js";
import { quote, suggest } from "../../base/wording.js";
import type { Shape } from "../../engine/protocol/shape.js";
import { isIgnored } from "./ignored-fields.js";
import { mismatch, type ProtoValue, protoValue } from "./proto-value.js";
import { BYTES } from "./scalars.js";

export interface MessageField {
  /** The spelling in the `.proto` file. */
  readonly name: string;
  readonly jsonName: string;
  /** The property that protobuf.js keeps it in. */
  readonly wireName: string;
  readonly oneof: string | undefined;
  readonly required: boolean;
  readonly value: ProtoValue;
}

/** Holds, in base64, the fields of a message that its schema does not know. */
export const UNKNOWN_FIELDS = "$unknown";

type Wire = Record<string, unknown> & { $unknowns?: Uint8Array[] };

/** `listFields` runs on first use, since a message may hold itself. */
export function messageValue(type: protobuf.Type, listFields: () => MessageField[]): ProtoValue {
  const typeName = type.fullName.slice(1);
  let listed: MessageField[] | undefined;
  let withZero: { name: string; shape: Shape }[] | undefined;
  let byKey: Map<string, MessageField> | undefined;

  function fields(): MessageField[] {
    listed ??= listFields();
    return listed;
  }

  function findField(key: string): MessageField | undefined {
    byKey ??= new Map([
      ...fields().map((field) => [field.jsonName, field] as const),
      ...fields().map((field) => [field.name, field] as const),
    ]);
    return byKey.get(key);
  }

  function fieldFor(key: string, pointer: string): MessageField {
    const field = findField(key);
    if (field) return field;
    const names = fields().map(({ name }) => name);
    throw invalid(`${typeName} has no field ${quote(key)}; ${suggest(key, names)}`, pointer);
  }

  function toWire(json: Json, pointer: string): Wire {
    if (!isJsonObject(json)) throw mismatch(`an object (${typeName})`, json, pointer);
    const wire: Wire = {};
    const keyBySlot = new Map<MessageField | string, string>();
    for (const [key, member] of Object.entries(json)) {
      const at = pointerTo(pointer, key);
      if (key === UNKNOWN_FIELDS) {
        wire.$unknowns = [BYTES.toWire(member, at) as Uint8Array];
        continue;
      }
      if (!findField(key) && isIgnored(at)) continue;
      const field = fieldFor(key, at);
      if (member === null && !field.value.holdsNull) continue;
      const rival = keyBySlot.get(field.oneof ?? field);
      if (rival !== undefined) {
        const clash = field.oneof ? `are in the oneof ${field.oneof}, which holds one value` : "name the same field";
        throw invalid(`${quote(rival)} and ${quote(key)} ${clash}`, at);
      }
      keyBySlot.set(field.oneof ?? field, key);
      const value = field.value.toWire(member, at);
      if (value === undefined) continue;
      if (value !== "0" || field.value.zero !== "0") wire[field.wireName] = value;
    }
    const missing = fields().find((field) => field.required && !Object.hasOwn(wire, field.wireName));
    if (missing) throw invalid(`${typeName} requires the field ${missing.name}`, pointer);
    return wire;
  }

  function fromWire(message: unknown, names?: "json"): JsonObject {
    const wire = message as Wire;
    const json: JsonObject = {};
    for (const { name, jsonName, wireName, value } of fields()) {
      if (!Object.hasOwn(wire, wireName)) continue;
      const member = value.fromWire(wire[wireName], names);
      if (!jsonEquals(value.zero, member) || Object.is(member, -0)) setOwn(json, names ? jsonName : name, member);
    }
    if (wire.$unknowns && !names) json[UNKNOWN_FIELDS] = Buffer.concat(wire.$unknowns).toString("base64");
    return json;
  }

  return protoValue(typeName, {
    toWire,
    fromWire,
    unset: {},
    declared: {
      kind: "message",
      field(key) {
        const field = findField(key);
        return field && { name: field.name, shape: field.value };
      },
    },
    fieldsWithZero() {
      withZero ??= fields().flatMap(({ name, value }) => (value.zero === undefined ? [] : { name, shape: value }));
      return withZero;
    },
    allFields: () => fields().map(({ name, value }) => ({ name, shape: value })),
    field(key, pointer) {
      if (key === UNKNOWN_FIELDS) return { name: key, shape: BYTES };
      const { name, value, oneof } = fieldFor(key, pointer);
      return { name, shape: nullMeansAbsent(value), oneof };
    },
  });
}

function nullMeansAbsent(value: ProtoValue): Shape {
  if (value.holdsNull) return value;
  return { ...value, literal: (json, pointer) => (json === null ? value.zero : value.literal(json, pointer)) };
}
