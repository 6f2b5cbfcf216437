// What the translation of any template language needs.

import { invalid } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import { hasExpression } from "../../engine/cel/template.js";
import type { MethodCodec } from "../../engine/protocol/codec.js";

const MAX_ACTION_LENGTH = 1000;

/** One `{{ }}` as CEL. It may lack its end: patterns stop at the end of the text too, which keeps them linear. */
export function translateAction(whole: string, pointer: string, toCel: () => string | undefined): string {
  const cel = whole.length <= MAX_ACTION_LENGTH && whole.endsWith("}}") ? toCel() : undefined;
  if (cel === undefined) throw invalid(`The template ${quote(whole)} has no equivalent`, pointer);
  return `{{ ${cel} }}`;
}

/** The mock would be refused anyway, but not at the stub's own key. What a template gives shows only in a call. */
export function checkFixedResponse(response: Json, { responseShape }: MethodCodec, pointer: string): void {
  if (!hasExpression(response)) responseShape.literal(response, pointer);
}
