// Effects as the log and explain show them.

import { type Static, Type } from "@sinclair/typebox";
import { AnyJson } from "../../base/validation.js";
import { parseStoredJson } from "../../text/parse-json.js";
import type { RecordChange } from "../data/record-store.js";

const MAX_VALUE_LENGTH_SHOWN = 2048;

export const EffectView = Type.Object({
  put: Type.Optional(Type.String({ description: "The collection that a record was stored in." })),
  delete: Type.Optional(Type.String({ description: "The collection that a record was deleted from." })),
  key: Type.Optional(Type.String()),
  value: Type.Optional(AnyJson(`Left out when it is over ${MAX_VALUE_LENGTH_SHOWN} characters.`)),
  send: Type.Optional(Type.String({ description: "The method whose open calls were sent to." })),
  calls: Type.Optional(Type.Integer({ description: "How many they were. Explain does not count them." })),
});
export type EffectView = Static<typeof EffectView>;

export function showChange({ collection, key, text }: RecordChange): EffectView {
  if (text === undefined) return { delete: collection, key };
  return { put: collection, key, value: text.length > MAX_VALUE_LENGTH_SHOWN ? undefined : parseStoredJson(text) };
}
