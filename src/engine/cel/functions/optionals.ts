import { fail } from "../values/failure.js";
import { Duration } from "../values/time.js";
import { CelMap, celReading, isList, NONE, numberIn, Optional, type Value } from "../values/value.js";
import type { Context, Definitions } from "./overloads.js";

function isZero(value: Value, { budget }: Context): boolean {
  if (isList(value) || value instanceof Uint8Array) return value.length === 0;
  if (value instanceof CelMap) return !value.keys(budget).some((key) => value.isSet(key));
  return value instanceof Duration ? value.nanos === 0n : !(numberIn(value) ?? value);
}

export const OPTIONALS: Definitions = {
  "optional.none(): optional_type": () => NONE,
  "optional.of(raw): optional_type": (value: Value) => new Optional(value),
  "optional.ofNonZeroValue(raw): optional_type": (value: Value, context: Context) =>
    isZero(celReading(value, context.budget), context) ? NONE : new Optional(value),
  "(optional_type).hasValue(): bool": ({ value }: Optional) => value !== undefined,
  "(optional_type).value(): dyn": ({ value }: Optional) =>
    value === undefined ? fail("The optional has no value") : value,
};
