// The `data` of a mock file or an export.

import { invalid } from "../base/errors.js";
import { getOwn, isJsonObject, type Json, type JsonObject, keysOf, pointerTo } from "../base/json.js";
import type { Limits } from "../base/limits.js";
import { mapInSlices } from "../base/scheduling.js";
import type { Spellings } from "../base/spellings.js";
import { gatherWarnings } from "../base/warn.js";
import type { Warning } from "../base/warning.js";
import { quote } from "../base/wording.js";
import type { SeedData } from "../engine/data/bulk.js";
import { checkCollection, checkKey, recordText } from "../engine/data/record-checks.js";
import { settleMember } from "../engine/mocks/keep-text.js";
import { ANY_SHAPE } from "../engine/protocol/shape.js";
import { parseStoredJson } from "../text/parse-json.js";

/** For a document that `readMockDocument` has passed. */
export async function readSeedData(
  document: Json | undefined,
  spellings: Spellings | undefined,
  limits: Limits,
): Promise<{ data: SeedData; warnings: Warning[] }> {
  const given = ((isJsonObject(document) && document.data) || {}) as JsonObject;
  const data = new Map<string, Map<string, string>>();
  const warnings: Warning[] = [];
  const hear = (message: string, pointer: string): void => void warnings.push({ message, pointer });
  for (const name of keysOf(given)) {
    const pointer = pointerTo("/data", name);
    const records = getOwn(given, checkCollection(name, pointer));
    if (!isJsonObject(records))
      throw invalid(`A collection is an object with a record under each key, but this is ${quote(records)}`, pointer);
    const texts = new Map<string, string>();
    await mapInSlices(keysOf(records), (key) => {
      const at = pointerTo(pointer, key);
      const value = spellings
        ? gatherWarnings(hear, () => settleMember(records, key, spellings, ANY_SHAPE, pointer))
        : (getOwn(records, key) as Json);
      texts.set(checkKey(key, at), recordText(value, limits, at));
    });
    data.set(name, texts);
  }
  return { data, warnings };
}

/** Undefined if there is none. */
export function writeSeedData(data: SeedData): JsonObject | undefined {
  const collections = Array.from(data, ([name, records]) => [
    name,
    Object.fromEntries(Array.from(records, ([key, text]) => [key, parseStoredJson(text)])),
  ]);
  return collections.length > 0 ? Object.fromEntries(collections) : undefined;
}
