import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject, jsonEquals, mapValues } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import { inAnyOrder, isZeroAt, never, type ToCondition, whenSet } from "../dialect/conditions.js";
import type { StubContext } from "../dialect/context.js";
import { parseEmbeddedJson } from "../dialect/embedded-json.js";
import type { Expressions } from "../dialect/expressions.js";
import type { Spot } from "../dialect/spot.js";
import { fieldOf, onlyKeys, wholeValue } from "./matchers.js";

// biome-ignore lint/suspicious/noTemplateCurlyInString: JsonUnit writes its placeholders so.
const MAY_BE_ABSENT = "${json-unit.ignore-element}";

export function equalToJson(matcher: JsonObject, root: Spot, expressions: Expressions, context: StubContext): Json {
  onlyKeys(matcher, ["equalToJson", "ignoreArrayOrder", "ignoreExtraElements"], root);
  const { equalToJson: given, ignoreArrayOrder, ignoreExtraElements } = matcher;
  if (given === undefined) throw invalid("The matcher is empty", root.pointer);

  const convert: ToCondition = (value, spot) => {
    if (typeof value === "string" && value.startsWith("${json-unit."))
      return placeholderCondition(value, spot, context);
    const hasParts = typeof value === "object" && value !== null && Object.keys(value).length > 0;
    if (!hasParts && isZeroAt(value, spot)) return never("WireMock does not see a zero value", spot, context);
    if (Array.isArray(value)) {
      if (ignoreArrayOrder) return inAnyOrder(value, spot, convert, !ignoreExtraElements, context);
      if (ignoreExtraElements) return expressions.addPrefix(value, spot, convert);
      return value.map((item, index) => convert(item, spot.element(index)));
    }
    if (isJsonObject(value)) return objectCondition(value, spot);
    const printed = spot.literal(value);
    if (printed === undefined) return never("WireMock does not see a field that is unset", spot, context);
    if (!spot.shape?.scalar || jsonEquals(printed, value)) return value;
    return never(`WireMock sees this value as ${quote(printed)}`, spot, context);
  };

  function objectCondition(object: JsonObject, spot: Spot): JsonObject {
    const entries = Object.entries(object);
    const required = Object.fromEntries(entries.filter(([, member]) => member !== MAY_BE_ABSENT));
    const fields = mapValues(required, (member, key) => convert(member, fieldOf(spot, key, context)));
    if (ignoreExtraElements) return fields;
    const $size = Object.keys(required).length;
    const [optional, another] = entries.filter(([, member]) => member === MAY_BE_ABSENT).map(([key]) => key);
    if (optional === undefined) return { ...fields, $size };
    if (another !== undefined)
      throw invalid("Only one field can be optional without ignoreExtraElements", spot.field(another).pointer);
    return { ...fields, $or: [{ $size }, { $size: $size + 1, [optional]: { $exists: true } }] };
  }

  const spot = root.under("equalToJson");
  return typeof given === "string"
    ? convert(parseEmbeddedJson(given, spot.pointer), spot.inText())
    : convert(given, spot);
}

/** For a value of whose type the schema says nothing. */
const OF_TYPE: Record<string, Json> = {
  string: { $regex: "" },
  number: { $gte: -Number.MAX_VALUE },
  boolean: { $in: [true, false] },
};

function placeholderCondition(placeholder: string, spot: Spot, context: StubContext): Json {
  const [, pattern] = /^\$\{json-unit\.regex\}(.*)$/s.exec(placeholder) ?? [];
  if (pattern !== undefined) return whenSet(wholeValue(pattern, "", spot), spot);
  if (/^\$\{json-unit\.ignore\}$/.test(placeholder)) return { $exists: true };
  const [, type] = /^\$\{json-unit\.any-(string|number|boolean)\}$/.exec(placeholder) ?? [];
  if (!type) throw invalid(`${quote(placeholder)} has no equivalent`, spot.pointer);
  const { scalar, zero } = spot.shape ?? {};
  if (!scalar) return OF_TYPE[type] as Json;
  // Only its zero value tells a bool from bytes or an enum.
  if (scalar === "other" && zero === undefined) return { $exists: true };
  const printedAs = spot.isJsonNumber ? "number" : typeof (zero ?? "");
  return printedAs === type ? { $exists: true } : never(`WireMock sees this field as a ${printedAs}`, spot, context);
}
