// Stubwire takes any spelling of a field or a value, and GripMock 3 only one. So a stub that was dead can come alive.
import { isJsonObject, type Json, type JsonObject } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import type { Shape } from "../../engine/protocol/shape.js";
import type { StubContext } from "../dialect/context.js";
import type { Spot } from "../dialect/spot.js";
import type { RuleName } from "./v3-stub.js";

const RAW_OBJECTS = /^(Timestamp|Duration|FieldMask|ListValue|\w*Value)$/;

export function warnOfUnseen(rule: RuleName, fields: JsonObject, root: Spot, context: StubContext): void {
  const report = (reason: string, { pointer }: Spot): void =>
    context.warn(`${reason}, so this never matched there; here it can`, pointer);

  function visit(value: Json, spot: Spot): void {
    const reason = whyUnseen(rule, value, spot, spot === root);
    if (reason) report(reason, spot);
    if (reason || spot.shape?.wellKnown) return;
    if (Array.isArray(value)) for (const [index, item] of value.entries()) visit(item, spot.element(index));
    if (!isJsonObject(value)) return;
    const takesCamelCase = spot === root && (rule === "equals" || rule === "glob");
    for (const [key, member] of Object.entries(value)) {
      const field = spot.field(key);
      if (spot.isMessage && !takesCamelCase && field.member?.name !== key)
        report(`GripMock knows this field only as ${field.member?.name}`, field);
      else visit(member, field);
    }
  }
  visit(fields, root);
}

function whyUnseen(rule: RuleName, value: Json, spot: Spot, isRoot: boolean): string | undefined {
  const { scalar, wellKnown = "", zero, allFields } = spot.shape ?? {};
  if (value === null) return undefined;
  const isEmpty = typeof value === "object" && Object.keys(value).length === 0;
  if (isEmpty && typeof zero === "object") return "GripMock does not see an empty list or map";
  if (!isJsonObject(value) && RAW_OBJECTS.test(wellKnown)) return `GripMock sees a ${wellKnown} as its raw fields`;
  if (isJsonObject(value) && rule === "equals" && !isRoot) {
    const names = scalar === "timestamp" || scalar === "duration" ? ["seconds", "nanos"] : singularNames(allFields?.());
    const given = Object.keys(value).map((key) => (allFields ? spot.field(key).member?.name : key));
    const missing = names.find((name) => !given.includes(name));
    if (missing) return `GripMock compares a nested message with all its fields, and this lacks ${quote(missing)}`;
  }
  if (rule === "glob" && !isJsonObject(value) && (typeof value !== "string" || spot.isJsonNumber))
    return "GripMock's glob reads only text";
  const isNumber = scalar === "integer" || scalar === "number";
  if (isNumber && typeof value === "string" && rule !== "matches") return "GripMock sees a number here, and not text";
  if (scalar === "other" && typeof value === "number") return "GripMock sees an enum by its name";
  return undefined;
}

/** The fields that GripMock sees in every message. An empty list or map is absent. */
export const singularNames = (fields: ReturnType<NonNullable<Shape["allFields"]>> = []): string[] =>
  fields.filter(({ shape }) => typeof shape.zero !== "object" || shape.zero === null).map(({ name }) => name);
