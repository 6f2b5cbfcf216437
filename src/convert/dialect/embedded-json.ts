import { invalid, messageOf } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { parseJson } from "../../text/parse-json.js";

const MAX_DEPTH = 100;

/** JSON that a stub holds as a string. */
export function parseEmbeddedJson(text: string, pointer: string, advice?: string): Json {
  try {
    return parseJson(text, { maxDepth: MAX_DEPTH });
  } catch (error) {
    throw invalid(advice ? `${messageOf(error)}. ${advice}` : messageOf(error), pointer);
  }
}
