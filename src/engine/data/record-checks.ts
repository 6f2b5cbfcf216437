// What a collection's name, a key and a record may be. Every way of writing asks here.

import { invalid } from "../../base/errors.js";
import { depthOf, type Json, stringifyJson } from "../../base/json.js";
import { enforce, type Limits } from "../../base/limits.js";
import { quote } from "../../base/wording.js";

/** With these, an entry fits PostgreSQL's index. */
const MAX_NAME_LENGTH = 200;
const MAX_KEY_BYTES = 1500;

export function isCollectionName(name: string): boolean {
  return name.length <= MAX_NAME_LENGTH && /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.-]*$/u.test(name);
}

export function checkCollection(name: string, pointer?: string): string {
  if (isCollectionName(name)) return name;
  throw invalid(
    `A collection's name is up to ${MAX_NAME_LENGTH} letters, digits, _, - and ., but this is ${quote(name)}`,
    pointer,
  );
}

/** Undefined for text that can be a key. */
export function problemWithKey(key: string): string | undefined {
  if (key === "") return "The key is empty";
  if (Buffer.byteLength(key) > MAX_KEY_BYTES) return `A key can have at most ${MAX_KEY_BYTES} bytes`;
  if (key.includes("\0") || !key.isWellFormed())
    return `The key ${quote(key)} holds a NUL character or half a surrogate pair`;
  return undefined;
}

export function checkKey(key: string, pointer?: string): string {
  const problem = problemWithKey(key);
  if (problem) throw invalid(problem, pointer);
  return key;
}

/** The JSON text that is stored. */
export function recordText(value: Json, limits: Limits, pointer?: string): string {
  enforce(limits, "maxDepth", depthOf(value), "The record is nested", { pointer });
  const text = stringifyJson(value);
  enforce(limits, "maxMessageBytes", Buffer.byteLength(text), "The record is", { code: "too_large", pointer });
  return text;
}

export function enforceDataLimits(
  totals: Partial<Record<"collections" | "records" | "bytes", number>>,
  limits: Limits,
): void {
  const subject = "The workspace's data would have";
  enforce(limits, "maxCollections", totals.collections ?? 0, subject, { code: "limit_exceeded" });
  enforce(limits, "maxRecords", totals.records ?? 0, subject, { code: "limit_exceeded" });
  enforce(limits, "maxDataBytes", totals.bytes ?? 0, subject, { code: "too_large" });
}
