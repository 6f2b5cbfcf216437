import { isUtf8 } from "node:buffer";
import { invalid } from "./errors.js";
import { isJsonObject, type Json } from "./json.js";
import { isWarningWanted, warn } from "./warn.js";
import { quote } from "./wording.js";

/** `{"$text": "name"}` stands for the bytes of that text in UTF-8. */
export const TEXT_KEY = "$text";

/** Padded standard base64 from either alphabet, padded or not; undefined for other text. */
export function canonicalBase64(text: string): string | undefined {
  const unpadded = text.replace(/={1,2}$/, "");
  if (/[^\w+/-]/.test(unpadded) || unpadded.length % 4 === 1) return undefined;
  return Buffer.from(unpadded, "base64").toString("base64");
}

/** The base64 that `{"$text": …}` stands for; undefined for any other value. */
export function base64OfText(value: Json, pointer: string): string | undefined {
  if (!isJsonObject(value) || !Object.hasOwn(value, TEXT_KEY)) return undefined;
  const text = value[TEXT_KEY];
  if (typeof text === "string" && Object.keys(value).length === 1) return Buffer.from(text).toString("base64");
  throw invalid(`Here ${TEXT_KEY} takes a string, and stands alone, but this is ${quote(value)}`, pointer);
}

/** Undefined unless the bytes are UTF-8. */
export function decodeUtf8(base64: string): string | undefined {
  const bytes = Buffer.from(base64, "base64");
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

/** Undefined unless the bytes are text that a person could read. */
export function readableText(base64: string): string | undefined {
  const text = decodeUtf8(base64);
  return text && !/[^\P{C}\t\n\r\p{Cf}]/u.test(text) ? text : undefined;
}

/** Many words are base64 too. Real base64 has capitals in odd places, or padding. */
export function warnIfMeantAsText(base64: string, pointer: string): void {
  if (!isWarningWanted() || !/[a-z\d]/.test(base64) || /[=+]|[A-Z](?![a-z]{2})/.test(base64)) return;
  if (readableText(base64) !== undefined && base64.length > 4) return;
  warn(`${quote(base64)} is read as base64; if it is text, write {"${TEXT_KEY}": ${quote(base64)}}`, pointer);
}
