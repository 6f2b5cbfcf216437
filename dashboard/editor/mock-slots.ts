// A mock's keys come from the server's JSON Schema, so a new key needs no change here.
import { getOwn } from "../../src/base/json.js";
import { CODE_NAMES } from "../../src/base/status.js";
import { conditionOn } from "./condition-slots.js";
import { listOf, mapOf, named, OBJECT, type Slot, type Suggestion, TEXT } from "./slot.js";

export interface JsonSchema {
  readonly type?: string;
  readonly const?: unknown;
  readonly description?: string;
  readonly readOnly?: boolean;
  readonly anyOf?: readonly JsonSchema[];
  readonly items?: JsonSchema;
  readonly properties?: Record<string, JsonSchema>;
}

/** What the JSON Schema cannot know, by key. */
type Known = Record<string, Slot>;

const OPENINGS: Record<string, Slot["opening"]> = { object: "{", array: "[", string: '"' };

const variantsOf = (schema: JsonSchema): JsonSchema[] => schema.anyOf?.flatMap(variantsOf) ?? [schema];

function slotOf(schema: JsonSchema, known: Known): Slot {
  const variants = variantsOf(schema);
  const opening = OPENINGS[variants[0]?.type ?? ""] ?? "";
  const properties: Record<string, JsonSchema> = Object.assign({}, ...variants.map((each) => each.properties));
  const constants = variants.flatMap((each) => each.const ?? (each.type === "boolean" ? [true, false] : []));
  return {
    opening,
    keys: Object.entries(properties)
      .filter(([name, { readOnly }]) => !readOnly && name !== "$schema")
      .map(([name, { description }]) => ({ name, info: description })),
    values: named(constants.map((value) => (opening === '"' ? String(value) : JSON.stringify(value)))),
    child(step) {
      const inner = typeof step === "number" ? variants.find(({ items }) => items)?.items : getOwn(properties, step);
      // A send's response is of another method.
      const within = step === "effects" ? { ...known, response: OBJECT } : known;
      return inner && (getOwn(known, String(step)) ?? slotOf(inner, within));
    },
  };
}

export function mockSlot(schema: JsonSchema, methods: Suggestion[], request = OBJECT, response = OBJECT): Slot {
  const method: Slot = { opening: '"', values: methods };
  return slotOf(schema, {
    method,
    send: method,
    response,
    match_conditions: conditionOn(request),
    match_stream: conditionOn(listOf(request)),
    match_metadata: conditionOn(mapOf(TEXT)),
    where: conditionOn(OBJECT),
    code: { opening: '"', values: named(CODE_NAMES.slice(1)) },
  });
}
