import type { Budget } from "../../../base/budget.js";
import { fail } from "./failure.js";
import { Duration, Timestamp } from "./time.js";
import { bufferOf, CelMap, jsonReading, kindOf, numberIn, STEPS_PER_ELEMENT, type Value, weightOf } from "./value.js";

type Identity = string | boolean | bigint | number | null;

/** What equal keys share, so that `1`, `1u` and `1.0` are one. Undefined for a value that can be no key. */
export function identityOf(key: Value): Identity | undefined {
  const plain = jsonReading(key);
  if (typeof plain === "string" || typeof plain === "boolean" || plain === null) return plain;
  if (plain instanceof Duration || plain instanceof Timestamp) return String(plain);
  if (plain instanceof Uint8Array) return bufferOf(plain).toString("base64");
  const number = numberIn(plain);
  return typeof number === "number" && Number.isInteger(number) ? BigInt(number) : number;
}

const STEPS_PER_TIME_KEY = 200;

/** What it costs to look a key up. */
export const weightOfKey = (key: Value): number =>
  key instanceof Duration || key instanceof Timestamp ? STEPS_PER_TIME_KEY : weightOf(jsonReading(key));

/** The key that JSON writes the same way: `'1'` for `1`, and the other way round. */
function twinOf(identity: Identity): Identity | undefined {
  if (typeof identity !== "string") return String(identity);
  if (identity === "true" || identity === "false") return identity === "true";
  if (identity === "null") return null;
  if (identity.length > 25 || identity === "-0") return undefined;
  if (/^-?(0|[1-9]\d*)$/.test(identity)) return BigInt(identity);
  return String(Number(identity)) === identity ? Number(identity) : undefined;
}

/** A map that an expression makes. */
export class BuiltMap extends CelMap {
  private readonly entries = new Map<Identity | undefined, readonly [key: Value, value: Value]>();

  /** A later value replaces an earlier one. */
  set(key: Value, value: Value): this {
    const identity = identityOf(key);
    if (identity === undefined) fail(`A map's key cannot be of the type ${kindOf(key)}`);
    this.entries.set(identity, [key, value]);
    return this;
  }

  get(key: Value): Value | undefined {
    const identity = identityOf(key);
    if (identity === undefined) return undefined;
    return (this.entries.get(identity) ?? this.entries.get(twinOf(identity)))?.[1];
  }

  keys(budget: Budget): Value[] {
    budget.spend(this.entries.size * STEPS_PER_ELEMENT);
    return Array.from(this.entries.values(), ([key]) => key);
  }
}
