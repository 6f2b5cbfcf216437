import minimal from "protobufjs/minimal.js";
import { invalid } from "../../base/errors.js";
import { isJsonObject, type JsonObject, pointerTo, setOwn } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import { mismatch, type ProtoValue, protoValue } from "./proto-value.js";
import { scalarValue } from "./scalars.js";

/** A value that is there whatever it holds: an element, a map's value or a field with presence. */
export function withPresence(value: ProtoValue): ProtoValue {
  return { ...value, zero: undefined, unset: value.zero ?? value.unset };
}

export function listValue(element: ProtoValue): ProtoValue {
  const elementShape = withPresence(element);
  return protoValue("A list", {
    zero: [],
    declared: { kind: "list", element: elementShape },
    element: () => elementShape,
    toWire(json, pointer) {
      if (!Array.isArray(json)) throw mismatch("a list", json, pointer);
      return json
        .map((item, index) => element.toWire(item, pointerTo(pointer, index)))
        .filter((item) => item !== undefined);
    },
    fromWire: (wire, names) => (wire as unknown[]).map((item) => element.fromWire(item, names)),
  });
}

export function mapValue(keyType: string, value: ProtoValue): ProtoValue {
  const valueShape = withPresence(value);
  const keyValue = scalarValue(keyType);
  const isLong = keyType.endsWith("64");
  const unsigned = /^(uint|fixed)/.test(keyType);

  function canonicalKey(key: string, pointer: string): string {
    const json = keyType === "bool" && (key === "true" || key === "false") ? key === "true" : key;
    return String(keyValue.literal(json, pointer));
  }

  // protobuf.js decodes a 64-bit key to eight raw bytes, and also encodes from decimal text of any other length.
  const wireKey = (key: string): string => (isLong && key.length === 8 ? key.replace(/\d/, "0$&") : key);
  const jsonKey = (key: string): string =>
    isLong ? String(key.length === 8 ? minimal.util.longFromHash(key, unsigned) : BigInt(key)) : key;

  return protoValue("a map", {
    zero: {},
    declared: { kind: "map", keys: keyType === "string" || keyType === "bool" ? keyType : "int", value: valueShape },
    field: (key, pointer) => ({ name: canonicalKey(key, pointer), shape: valueShape }),
    toWire(json, pointer) {
      if (!isJsonObject(json)) throw mismatch("an object", json, pointer);
      const wire: Record<string, unknown> = {};
      for (const [key, member] of Object.entries(json)) {
        const at = pointerTo(pointer, key);
        const name = wireKey(canonicalKey(key, at));
        if (Object.hasOwn(wire, name)) throw invalid(`The map has the key ${quote(key)} twice`, at);
        const converted = value.toWire(member, at);
        if (converted !== undefined) setOwn(wire, name, converted);
      }
      return wire;
    },
    fromWire(wire, names) {
      const json: JsonObject = {};
      for (const [key, member] of Object.entries(wire as object))
        setOwn(json, jsonKey(key), value.fromWire(member, names));
      return json;
    },
  });
}
