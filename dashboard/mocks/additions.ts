import { applyEdits, modify } from "jsonc-parser";
import type { Mock } from "../api/types.js";
import { isJsonObject, parseJson } from "../json.js";

/** A key of a mock, with a value of that key's type. */
export type Addition = { [Key in keyof Mock]-?: { label: string; key: Key; value: Mock[Key] } }[keyof Mock];

/** Keys that the editor offers, each with a value that shows its form. */
export const ADDITIONS: readonly Addition[] = [
  { label: "Name", key: "name", value: "My mock" },
  { label: "Conditions", key: "match_conditions", value: { id: { $gte: 1 } } },
  { label: "Metadata", key: "match_metadata", value: { authorization: { $exists: true } } },
  { label: "Priority", key: "priority", value: 10 },
  { label: "Error", key: "error", value: { code: "NOT_FOUND", message: "Not found" } },
  { label: "Delay", key: "delay_ms", value: 500 },
  { label: "Times", key: "times", value: 1 },
  { label: "Scenario", key: "scenario", value: { name: "order", state: "start", next: "paid" } },
];

const LAYOUT = { formattingOptions: { insertSpaces: true, tabSize: 2 } };

/** Edits the text itself, so that a value such as 1.10 stays as typed. */
const withKey = (text: string, key: string, value: unknown): string =>
  applyEdits(text, modify(text, [key], value, LAYOUT));

/** The text must be JSON. An error takes the place of a response, as a mock cannot have both. */
export function withAddition(text: string, { key, value }: Addition): string {
  if (!isJsonObject(parseJson(text))) return text;
  const added = withKey(text, key, value);
  return key === "error" ? withKey(added, "response", undefined) : added;
}
