import { isJsonObject, parseJson, prettyJson } from "../json.js";

export interface Addition {
  readonly label: string;
  readonly key: string;
  readonly value: unknown;
}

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

/** The text must be JSON. An error takes the place of a response, as a mock cannot have both. */
export function withAddition(text: string, { key, value }: Addition): string {
  const mock = parseJson(text);
  if (!isJsonObject(mock)) return text;
  return prettyJson({ ...mock, ...(key === "error" && { response: undefined }), [key]: value });
}
