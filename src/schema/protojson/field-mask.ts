// ProtoJSON writes a mask's field names in camel case. That must not touch a map's key, as in `labels.myKey`, and a
// mask does not say what message it is for. So the names in the whole schema decide.
import { mismatch, type ProtoValue, protoValue } from "./proto-value.js";

export interface FieldNames {
  readonly all: ReadonlySet<string>;
  /** Those that every message with such a field gives to a map, or to a Struct. */
  readonly ofMaps: ReadonlySet<string>;
}

const toSnakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
const toCamelCase = (name: string): string => name.replace(/_([a-z])/g, (_, letter) => letter.toUpperCase());

/** Looser than the library's, which refuses `.proto` spellings: here they are taken anywhere. */
export function fieldMaskValue(names: () => FieldNames): ProtoValue {
  function wireName(name: string, isFirst: boolean): string {
    const snake = toSnakeCase(name);
    if (snake === name || names().all.has(snake)) return snake;
    return isFirst && !names().all.has(name) ? snake : name;
  }
  function jsonName(name: string, isFirst: boolean): string {
    const camel = toCamelCase(name);
    return wireName(camel, isFirst) === name ? camel : name;
  }
  function respell(path: string, spell: typeof wireName): string {
    // Backticks quote a key.
    const [plain = "", ...quoted] = path.split("`");
    let isKey = false;
    const parts = plain.split(".").map((part, index, all) => {
      if (isKey) {
        isKey = false;
        return part;
      }
      isKey = index < all.length - 1 && names().ofMaps.has(wireName(part, index === 0));
      return spell(part, index === 0);
    });
    return [parts.join("."), ...quoted].join("`");
  }
  return protoValue("google.protobuf.FieldMask", {
    scalar: "string",
    unset: "",
    toWire(json, pointer) {
      if (typeof json !== "string") throw mismatch('a field mask such as "name,address.city"', json, pointer);
      return { paths: json === "" ? [] : json.split(",").map((path) => respell(path.trim(), wireName)) };
    },
    fromWire: (wire) => (wire as { paths: string[] }).paths.map((path) => respell(path, jsonName)).join(),
  });
}
