// A value of a Handlebars template, as the CEL that computes it.
import { getOwn, isJsonObject, type Json, stringifyJson } from "../../../base/json.js";
import { quote } from "../../../base/wording.js";
import type { Shape } from "../../../engine/protocol/shape.js";
import { celAnd, celIf, celMember, celText, celUsing } from "../../dialect/cel.js";
import { noEquivalent } from "../../dialect/templates.js";

export interface Value {
  /** `unknown` is a part of a Struct, or of a request that has no schema. */
  readonly type: "text" | "number" | "bool" | "list" | "map" | "message" | "unknown";
  readonly cel: string;
  /** The CEL for whether it is there, if it may not be. What is missing is nothing to Handlebars, and an error in CEL. */
  readonly exists?: string;
  /** Set for a part of the request. */
  readonly shape?: Shape;
  /** For a list that no field holds: one of its values, given its CEL. */
  readonly element?: (cel: string) => Value;
  /** Set if no call can change it. */
  readonly literal?: Json;
}

/** Notes a way in which the mock's reply can differ from WireMock's. */
export type Differs = (message: string) => void;

export const text = (cel: string): Value => ({ type: "text", cel });
export const number = (cel: string): Value => ({ type: "number", cel });
export const bool = (cel: string): Value => ({ type: "bool", cel });

export const NOTHING: Value = { ...text('""'), exists: "false" };

export function literalOf(literal: Json): Value {
  const cel = stringifyJson(literal);
  if (typeof literal === "object") return { type: Array.isArray(literal) ? "list" : "unknown", cel, literal };
  return { ...(typeof literal === "string" ? text : typeof literal === "boolean" ? bool : number)(cel), literal };
}

export function requestPart(cel: string, shape: Shape | undefined): Value {
  const kind = shape?.declared?.kind;
  if (kind === "list" || kind === "map" || kind === "message" || kind === "bool") return { type: kind, cel, shape };
  if (!shape?.scalar) return { type: "unknown", cel };
  if (shape.scalar === "string") return { ...text(cel), shape };
  // In JSON a 64-bit integer is text, like an enum, bytes and a time.
  const isNumber = shape.scalar === "number" || (shape.scalar === "integer" && shape.literal(0, "") === 0);
  return { ...(isNumber ? number(cel) : text(`string(${cel})`)), shape };
}

/** One of a list's or a map's values, given its CEL. */
export function elementOf({ shape, element }: Value, cel: string): Value {
  if (element) return element(cel);
  const declared = shape?.declared;
  if (declared?.kind === "list") return requestPart(cel, declared.element);
  return requestPart(cel, declared?.kind === "map" ? declared.value : undefined);
}

export function itemOf(list: Value, index: number): Value {
  if (list.type !== "list" && list.type !== "unknown") return NOTHING;
  return { ...elementOf(list, `${list.cel}[${index}]`), exists: celAnd(list.exists, `size(${list.cel}) > ${index}`) };
}

export function memberOf(parent: Value, key: string, differs: Differs): Value {
  const { type, cel, shape, literal, exists } = parent;
  if (isJsonObject(literal)) return Object.hasOwn(literal, key) ? literalOf(getOwn(literal, key) as Json) : NOTHING;
  if (type === "list" && /^\d{1,6}$/.test(key)) return itemOf(parent, Number(key));
  if (type === "map" || type === "unknown") {
    const { value, isSet } = celMember(cel, key, type === "unknown");
    return { ...elementOf(parent, value), exists: celAnd(exists, isSet) };
  }
  if (exists === "false") return NOTHING;
  if (shape?.declared?.kind !== "message") return noEquivalent(`${quote(key)} of a value that has no fields`);
  const field = shape.declared.field(key);
  if (!field) {
    differs(`The request has no field ${quote(key)}, so WireMock finds nothing there, and neither does the mock`);
    return NOTHING;
  }
  if (key.includes("_"))
    differs(`WireMock knows fields by their JSON names, so ${quote(key)} gave nothing; here it is read`);
  const { value, isSet } = celMember(cel, field.name, true);
  return { ...requestPart(value, field.shape), exists: celAnd(exists, isSet) };
}

/** With its type, or else empty text. */
export const orEmpty = ({ cel, exists }: Value): string => celIf(exists, cel, '""');

export function textOf({ type, cel, exists, literal }: Value): string {
  if (literal !== undefined && typeof literal !== "object") return celText(String(literal));
  if (type === "text") return celIf(exists, cel, '""');
  if (type === "number" || type === "bool") return celIf(exists, `string(${cel})`, '""');
  const ofAnyType = celUsing("v", cel, (v) => celIf(`type(${v}) == string`, v, `to_json(${v})`));
  return celIf(exists, type === "unknown" ? ofAnyType : `to_json(${cel})`, '""');
}

/** As a double. */
export function numberOf(value: Value): string {
  if (value.type === "number") return celIf(value.exists, `double(${value.cel})`, "0.0");
  return celUsing("n", textOf(value), (n) => celIf(`${n} == ""`, "0.0", `double(${n})`));
}

/** Whether `#if` takes it. */
export function truthOf({ type, cel, exists }: Value): string {
  const tests = {
    text: `(${cel} != "")`,
    number: `(${cel} != 0)`,
    bool: cel,
    list: `(size(${cel}) > 0)`,
    map: undefined,
    message: undefined,
    unknown: `!(${cel} in ["", false, null, [], 0])`,
  };
  return celAnd(exists, tests[type]);
}
