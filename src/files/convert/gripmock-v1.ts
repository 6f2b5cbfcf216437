// GripMock 1, by tokopedia. It shares key names with version 3, and differs in what most of them mean.
import { type Static, Type } from "@sinclair/typebox";
import { isJsonObject, type Json, type JsonObject, mapValues } from "../../engine/json.js";
import { methodPath } from "../../engine/method-name.js";
import type { MockSpec } from "../../engine/mocks/mock-spec.js";
import { AnyJson, AnyObject, Closed, validate } from "../../engine/validation.js";
import { type Dialect, escapePattern, isZero, oneOrMany, Spot, type StubContext, tidy } from "./context.js";
import { errorOf, StringMap } from "./gripmock-output.js";
import {
  celEquals,
  Expressions,
  fieldConditions,
  fromRawFields,
  inAnyOrder,
  type ToCondition,
} from "./list-conditions.js";

const { Optional } = Type;
const RULES = ["equals", "equals_unordered", "contains", "matches"] as const;
type RuleName = (typeof RULES)[number];
const Rule = Optional(Type.Union([AnyObject("Fields."), Type.Null()]));
const ruleKeys = { equals: Rule, equals_unordered: Rule, contains: Rule, matches: Rule };
const Headers = Closed(ruleKeys);

const Stub = Closed({
  service: Type.String(),
  method: Type.String(),
  input: Closed({ ...ruleKeys, headers: Optional(Headers) }),
  output: Closed({
    data: Optional(AnyJson("A message.")),
    error: Optional(Type.String()),
    code: Optional(Type.Integer()),
    headers: Optional(StringMap),
  }),
});

export const gripMockV1: Dialect = {
  stubsIn: oneOrMany,

  /** Any one of a stub's rules is enough, so each becomes a mock. */
  convert(json, context) {
    const { service, method: name, input, output } = validate(Stub, json, "invalid_request");
    const method = context.catalog.qualify(
      methodPath(`${service}/${name.charAt(0).toUpperCase()}${name.slice(1)}`, "/method"),
    );
    const { kind, requestShape } = context.catalog.codec(method);
    const error = errorOf(output);
    const reply = { ...tidy({ headers: output.headers, error }), ...(!error && { response: output.data ?? {} }) };
    const match_metadata = headerCondition(input.headers ?? {}, context);
    const rules = RULES.filter((rule) => input[rule]);
    if (rules.length === 0) context.warn("It has no rule, and so never matched", "/input");
    return rules.map((rule): MockSpec => {
      const spot = new Spot(requestShape, `/input/${rule}`, kind === "client_stream" ? null : "request");
      const expressions = new Expressions();
      const condition = ruleCondition(
        rule,
        fromRawFields(input[rule] as JsonObject, spot),
        spot,
        expressions,
        context,
      ) as JsonObject;
      const conditions =
        kind === "client_stream"
          ? { match_stream: { $not: { $contains: { $not: condition } } } }
          : { match_conditions: condition };
      // The first stub that matches wins.
      return {
        method,
        priority: context.total - context.index,
        ...tidy({ ...conditions, match_expr: expressions.toSource(), match_metadata }),
        ...reply,
      };
    });
  },
};

function ruleCondition(rule: RuleName, fields: Json, root: Spot, expressions: Expressions, context: StubContext): Json {
  const convert: ToCondition = (value, spot) => {
    if (Array.isArray(value)) {
      if (rule === "equals") return value.map((item, index) => convert(item, spot.element(index)));
      if (rule === "equals_unordered") return inAnyOrder(value, spot, convert, true, context);
      const test = (item: Json, cel: string): string =>
        rule === "matches" && typeof item === "string"
          ? `${cel}.matches(${JSON.stringify(item)})`
          : celEquals(item, cel);
      return expressions.addPrefix(value, spot, test);
    }
    if (isJsonObject(value)) {
      const conditions = fieldConditions(value, spot, convert);
      return rule.startsWith("equals") ? { ...conditions, $size: Object.keys(value).length } : conditions;
    }
    if (rule === "matches" && typeof value === "string") return { $regex: value };
    if (!isZero(value) || spot.shape?.zero === undefined) return value;
    context.warn("GripMock never sees a zero value, so this rule never matched, and does not here", spot.pointer);
    return { $eq: value, $exists: true };
  };
  return convert(fields, root);
}

function headerCondition(headers: Static<typeof Headers>, context: StubContext): JsonObject {
  const options = RULES.flatMap((rule): JsonObject[] => {
    const values = headers[rule];
    if (!values) return [];
    if (rule.startsWith("equals")) context.warn("The call may have other metadata too", `/input/headers/${rule}`);
    return mapValues(
      values,
      (value): Json =>
        rule.startsWith("equals") ? value : { $regex: rule === "contains" ? escapePattern(String(value)) : value },
    );
  });
  return options.length > 1 ? { $or: options } : (options[0] ?? {});
}
