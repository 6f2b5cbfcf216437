// Carries values between two message types, by the fields that they have under one name.
import type protobuf from "protobufjs";
import { type Json, type JsonObject, mapValues } from "../../base/json.js";
import {
  type Field,
  fieldsOf,
  isSingle,
  isWellKnown,
  type Message,
  messageIn,
  nameOf,
  setField,
  valueIn,
} from "./fields.js";
import { Refusal } from "./refusal.js";

export interface Namesakes {
  readonly from: Field;
  readonly to: Field;
  /** Undefined if the one cannot hold what the other does. */
  readonly convert: ((value: Json, direction: Direction) => Json) | undefined;
}

/** What comes `in` must not be lost. What goes `out` may be left out. */
type Direction = "in" | "out";

const WRAPPED = /^(Double|Float|U?Int\d+|Bool|String|Bytes)Value$/;

/** What a field's values are in JSON, where that is all that matters. */
function kindOf(field: Field): string {
  const message = messageIn(field);
  if (message && !isWellKnown(message)) return "message";
  if (!message && field.resolvedType) return "enum";
  const type = message ? (WRAPPED.exec(message.name)?.[1]?.toLowerCase() ?? message.name) : field.type;
  return /^(double|float|(s?fixed|[su]?int)\d+)$/.test(type) ? "number" : type;
}

const AS_TEXT = ["number", "enum", "Timestamp", "Duration"];

function converter(from: Field, to: Field): Namesakes["convert"] {
  const keysOf = (field: Field): unknown => (field as unknown as protobuf.MapField).keyType;
  if (from.repeated !== to.repeated || keysOf(from) !== keysOf(to)) return undefined;
  const [given, wanted] = [kindOf(from), kindOf(to)];
  let one: Namesakes["convert"];
  if (given === wanted && (given !== "message" || from.resolvedType === to.resolvedType)) return (value) => value;
  if (given === "string" && AS_TEXT.includes(wanted)) return (value) => value;
  if (wanted === "string" && AS_TEXT.includes(given)) one = (value) => String(value);
  else if (given === "message" && wanted === "message") {
    // Found on first use, since a message may hold itself.
    let pairs: Namesakes[] | undefined;
    one = (value, direction) => {
      pairs ??= namesakesOf(messageIn(from) as Message, messageIn(to) as Message);
      return copyFields(value, pairs, direction);
    };
  } else return undefined;
  if (isSingle(from)) return one;
  const each = one;
  return (value, direction) =>
    Array.isArray(value)
      ? value.map((item) => each(item, direction))
      : mapValues(value as JsonObject, (item) => each(item, direction));
}

/** `new_name` counts as `name`. */
export function namesakesOf(source: Message, target: Message): Namesakes[] {
  const targets = new Map(fieldsOf(target).map((field) => [nameOf(field), field]));
  return fieldsOf(source).flatMap((from) => {
    const to = targets.get(nameOf(from)) ?? targets.get(nameOf(from).replace(/^new_/, ""));
    return to ? { from, to, convert: converter(from, to) } : [];
  });
}

export function copyFields(
  source: Json,
  pairs: readonly Namesakes[],
  direction: Direction,
  into: JsonObject = {},
): JsonObject {
  for (const { from, to, convert } of pairs) {
    const value = valueIn(source, from);
    if (value === undefined) continue;
    if (convert) setField(into, to, convert(value, direction));
    else if (direction === "in")
      throw new Refusal(
        "UNIMPLEMENTED",
        `Emulation cannot store ${from.protoName} in ${to.parent?.name}, where it has another type`,
      );
  }
  return into;
}
