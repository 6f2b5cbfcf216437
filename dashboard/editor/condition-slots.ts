import { getOwn } from "../../src/base/json.js";
import { BOOLEAN, listOf, NUMBER, type Slot, TEXT } from "./slot.js";

const itself = (value: Slot): Slot => value;
const elementOf = (value: Slot): Slot => conditionOn(value.child?.(0) ?? value);
const conditions = (value: Slot): Slot => listOf(conditionOn(value));

/** Each with its meaning, and what its operand is for a given value. A test holds these to the server's. */
export const OPERATORS: Record<string, readonly [meaning: string, operand: (value: Slot) => Slot]> = {
  $eq: ["is exactly", itself],
  $ne: ["is not exactly", itself],
  $gt: ["is above", itself],
  $gte: ["is at least", itself],
  $lt: ["is below", itself],
  $lte: ["is at most", itself],
  $in: ["is one of", listOf],
  $nin: ["is none of", listOf],
  $exists: ["is present", () => BOOLEAN],
  $regex: ["has a match", () => TEXT],
  $contains: ["has this substring or element", elementOf],
  $all: ["has an element for each", (value) => listOf(elementOf(value))],
  $size: ["has this length", () => conditionOn(NUMBER)],
  $text: ["is bytes with this text", () => conditionOn(TEXT)],
  $not: ["fails this", conditionOn],
  $and: ["meets all", conditions],
  $or: ["meets one", conditions],
};

const OPERATOR_KEYS = Object.entries(OPERATORS).map(([name, [detail]]) => ({ name, detail }));

/** A value's own parts, and the operators, at any depth. */
export function conditionOn(value: Slot): Slot {
  return {
    ...value,
    keys: [...(value.keys ?? []).filter(({ name }) => !name.startsWith("$")), ...OPERATOR_KEYS],
    child: (step) => getOwn(OPERATORS, String(step))?.[1](value) ?? conditionOn(value.child?.(step) ?? NUMBER),
  };
}
