// What a request must have for a mock to match, as far as an index can use it.
import type { Json } from "../../base/json.js";
import { All, type Condition, Equals, type FieldStep, Fields, OnBytes, readField } from "../conditions/condition.js";
import type { Literal } from "../conditions/pattern.js";
import type { Mock } from "./mock.js";

/** A field of the request, at any depth. */
export interface FieldPath {
  /** The same for the same field. */
  readonly key: string;
  readonly steps: readonly FieldStep[];
}

export interface IndexKeys {
  /** Fields that must equal a string, number, boolean or null, in the order of their keys. */
  readonly equalities: (FieldPath & { readonly value: Json })[];
  /** Of the fields that must hold some text, the one with the longest. */
  text: (FieldPath & { readonly literal: Literal }) | undefined;
}

// A few fields narrow the choice enough, and bound what a wide mock costs to index.
const MAX_INDEXED_FIELDS = 8;

export function indexKeysOf(mock: Mock): IndexKeys {
  const keys: IndexKeys = { equalities: [], text: undefined };
  gather(mock.matcher.indexable, "", [], keys);
  if (keys.equalities.length > 1) keys.equalities.sort((left, right) => (left.key < right.key ? -1 : 1));
  return keys;
}

function gather(condition: Condition | undefined, key: string, steps: readonly FieldStep[], keys: IndexKeys): void {
  if (condition instanceof Fields) {
    for (const { name, zero, condition: inner } of condition.fields)
      gather(inner, `${key}${name.length}:${name}`, [...steps, { name, zero }], keys);
  } else if (condition instanceof OnBytes) gather(condition.inner, key, steps, keys);
  else if (condition instanceof All) for (const each of condition.conditions) gather(each, key, steps, keys);
  else if (condition instanceof Equals) {
    const value = condition.expected;
    const isScalar = value !== undefined && (typeof value !== "object" || value === null);
    if (isScalar && keys.equalities.length < MAX_INDEXED_FIELDS) keys.equalities.push({ key, steps, value });
  } else if (condition?.literal && condition.literal.text.length > (keys.text?.literal.text.length ?? 0))
    keys.text = { key, steps, literal: condition.literal };
}

export function valueAt({ steps }: FieldPath, request: Json): Json | undefined {
  let value: Json | undefined = request;
  for (const step of steps) value = readField(value, step);
  return value;
}
