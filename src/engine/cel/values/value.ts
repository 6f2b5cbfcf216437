// The values that an expression computes with. An `int` is a bigint, and a `double` a number.
import type { Budget } from "../../../base/budget.js";
import { fail } from "./failure.js";
import { Duration, Timestamp } from "./time.js";

export type Value =
  | null
  | boolean
  | bigint
  | number
  | string
  | Uint
  | Uint8Array
  | Timestamp
  | Duration
  | List
  | CelMap
  | CelType
  | Optional
  | Dual;

export const MIN_INT = -(2n ** 63n);
export const MAX_INT = 2n ** 63n - 1n;
export const MAX_UINT = 2n ** 64n - 1n;

export const checkedInt = (value: bigint): bigint =>
  value >= MIN_INT && value <= MAX_INT ? value : fail("integer overflow");

export class Uint {
  constructor(readonly value: bigint) {
    if (value < 0n || value > MAX_UINT) fail("unsigned integer overflow");
  }
}

/** A list whose elements are made when they are read. */
export class LazyList {
  constructor(
    readonly length: number,
    readonly at: (index: number) => Value,
  ) {}
}

export type List = readonly Value[] | LazyList;

/** A map or a message. Only `keys` may take longer for a large one. */
export abstract class CelMap {
  /** The value under one of its keys. */
  abstract get(key: Value): Value | undefined;

  /** Pays for each key. */
  abstract keys(budget: Budget): readonly Value[];

  size(budget: Budget): number {
    return this.keys(budget).length;
  }

  /** What `map.name` and `map[key]` give, which may be more than its keys hold. */
  read(key: Value): Value | undefined {
    return this.get(key);
  }

  /** What `has(map.name)` gives. */
  isSet(key: Value): boolean {
    return this.get(key) !== undefined;
  }
}

export class Optional {
  constructor(readonly value: Value | undefined) {}
}

export const NONE = new Optional(undefined);

/**
 * A part of a request that CEL and JSON see differently: an enum is a number and a name, bytes are also base64, a
 * time is also text. An operation takes CEL's reading if it can, and else JSON's. A result holds JSON's.
 */
export class Dual {
  private decoded: Value | undefined;

  constructor(
    readonly json: string | CelMap,
    private readonly decode: () => Value,
    readonly isEnum = false,
  ) {}

  cel(budget: Budget): Value {
    if (this.decoded === undefined) {
      budget.spend(STEPS_PER_DECODING + weightOf(this.json));
      this.decoded = this.decode();
    }
    return this.decoded;
  }
}

const STEPS_PER_DECODING = 60;

export const celReading = (value: Value, budget: Budget): Value =>
  value instanceof Dual ? celReading(value.cel(budget), budget) : value;

export const jsonReading = (value: Value): Value => (value instanceof Dual ? value.json : value);

export const KINDS = [
  "null_type",
  "bool",
  "int",
  "uint",
  "double",
  "string",
  "bytes",
  "timestamp",
  "duration",
  "list",
  "map",
  "type",
  "optional_type",
] as const;

export type Kind = (typeof KINDS)[number];

export class CelType {
  constructor(readonly name: string) {}
}

const FULL_NAMES: Partial<Record<Kind, string>> = {
  timestamp: "google.protobuf.Timestamp",
  duration: "google.protobuf.Duration",
};

export const TYPES = Object.fromEntries(KINDS.map((kind) => [kind, new CelType(FULL_NAMES[kind] ?? kind)])) as Record<
  Kind,
  CelType
>;

export const isList = (value: Value): value is List => Array.isArray(value) || value instanceof LazyList;

/** Of a {@link Dual}, that of JSON's reading. */
export function kindOf(value: Value): Kind {
  if (typeof value === "string") return "string";
  if (typeof value === "bigint") return "int";
  if (typeof value === "number") return "double";
  if (typeof value === "boolean") return "bool";
  if (value === null) return "null_type";
  if (isList(value)) return "list";
  if (value instanceof CelMap) return "map";
  if (value instanceof Dual) return kindOf(value.json);
  if (value instanceof Uint) return "uint";
  if (value instanceof Uint8Array) return "bytes";
  if (value instanceof Timestamp) return "timestamp";
  if (value instanceof Duration) return "duration";
  return value instanceof Optional ? "optional_type" : "type";
}

/** Undefined for a value that is no number. */
export function numberIn(value: Value): bigint | number | undefined {
  if (typeof value === "bigint" || typeof value === "number") return value;
  return value instanceof Uint ? value.value : undefined;
}

/** The steps that it takes to go through text or bytes once; for any other value, none. */
export const weightOf = (value: Value): number =>
  typeof value === "string" || value instanceof Uint8Array ? value.length >> 2 : 0;

export const STEPS_PER_ELEMENT = 5;

/** Pays for each element. */
export function elementsOf(list: List, budget: Budget): readonly Value[] {
  budget.spend(list.length * STEPS_PER_ELEMENT);
  if (!(list instanceof LazyList)) return list;
  const elements: Value[] = [];
  for (let index = 0; index < list.length; index++) elements.push(list.at(index));
  return elements;
}

export const bufferOf = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
