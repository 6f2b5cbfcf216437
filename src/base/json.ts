/** A JSON value. An integer beyond 2^53 is a bigint, so that no digit is lost. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;

/** Keys are users' data, `__proto__` included: go through {@link getOwn} and {@link setOwn}. */
export interface JsonObject {
  [key: string]: Json;
}

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function getOwn<T>(object: Record<string, T>, key: string): T | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

export function setOwn<T>(object: Record<string, T>, key: string, value: T): void {
  if (key === "__proto__") {
    Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  } else {
    object[key] = value;
  }
}

const keysOfLarge = new WeakMap<object, string[]>();

/** `Object.keys`, which for a very large object is slow unless {@link noteKeys} was told of them. */
export function keysOf(object: JsonObject): readonly string[] {
  return keysOfLarge.get(object) ?? Object.keys(object);
}

/** For an object that gets all its keys this way. */
export function noteKeys(object: JsonObject, added: readonly string[]): void {
  const keys = keysOfLarge.get(object) ?? [];
  for (const key of added) keys.push(key);
  keysOfLarge.set(object, keys);
}

export function mapValues<T, U>(object: Record<string, T>, convert: (value: T, key: string) => U): Record<string, U> {
  const result: Record<string, U> = {};
  for (const [key, value] of Object.entries(object)) setOwn(result, key, convert(value, key));
  return result;
}

export function jsonEquals(left: Json | undefined, right: Json | undefined): boolean {
  if (left === right) return true;
  if (Array.isArray(left)) {
    return Array.isArray(right) && left.length === right.length && left.every((item, i) => jsonEquals(item, right[i]));
  }
  if (!isJsonObject(left) || !isJsonObject(right)) return false;
  const keys = keysOf(left);
  return keys.length === keysOf(right).length && keys.every((key) => jsonEquals(left[key], getOwn(right, key)));
}

/** Unlike `Object.values`, it does not copy a list. */
export const childrenOf = (value: Json[] | JsonObject): Json[] => (Array.isArray(value) ? value : Object.values(value));

/** The number of objects and arrays around the innermost value. */
export function depthOf(value: Json | undefined): number {
  if (typeof value !== "object" || value === null) return 0;
  let deepest = 0;
  for (const child of childrenOf(value)) deepest = Math.max(deepest, depthOf(child));
  return deepest + 1;
}

/** About how many steps it takes to go through a value once. */
export function sizeOf(value: Json | undefined): number {
  if (typeof value === "string") return 1 + (value.length >> 2);
  if (typeof value !== "object" || value === null) return 1;
  let size = 1;
  for (const child of childrenOf(value)) size += 1 + sizeOf(child);
  return size;
}

const LONG_INTEGER = /[:,[]-?\d{16}|^-?\d{16}/;

const ZERO = /[:,[]0[,\]}]/;

function hasNegativeZero(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return Object.is(value, -0);
  return childrenOf(value as JsonObject).some(hasNegativeZero);
}

/** JSON text that reads back as the same value: bigints keep every digit, huge doubles stay doubles, and -0 its sign. */
export function stringifyJson(value: unknown): string {
  try {
    const text = JSON.stringify(value);
    if (!LONG_INTEGER.test(text) && !(ZERO.test(text) && hasNegativeZero(value))) return text;
  } catch {
    // It holds a bigint.
  }
  return stringifyExactly(value);
}

function stringifyExactly(value: unknown): string {
  if (typeof value === "bigint") return String(value);
  if (Object.is(value, -0)) return "-0.0";
  if (Number.isInteger(value) && !Number.isSafeInteger(value)) return (value as number).toExponential();
  if (Array.isArray(value)) return `[${value.map(stringifyExactly).join(",")}]`;
  if (!isJsonObject(value)) return JSON.stringify(value) ?? "null";
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${stringifyExactly(member)}`).join(",")}}`;
}

/** A value whose JSON text has the same first `length` characters, and not many more. */
export function startOf(value: unknown, length: number): unknown {
  let left = length;
  function cut(part: unknown): unknown {
    left--;
    if (typeof part === "string") {
      left -= part.length;
      return part.slice(0, length);
    }
    if (typeof part !== "object" || part === null) return part;
    const isList = Array.isArray(part);
    const start = (isList ? [] : {}) as Record<string, unknown>;
    for (const key of isList ? part.keys() : keysOf(part as JsonObject)) {
      if (left < 0) break;
      const member = (part as Record<string, unknown>)[key];
      if (isList || member !== undefined) setOwn(start, String(key).slice(0, length), cut(member));
    }
    return start;
  }
  return cut(value);
}

/** Extends a JSON Pointer (RFC 6901) by one key or index. */
export function pointerTo(parent: string, key: string | number): string {
  return `${parent}/${typeof key === "number" ? key : key.replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

export function pointerKeys(pointer: string): string[] {
  return pointer
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}
