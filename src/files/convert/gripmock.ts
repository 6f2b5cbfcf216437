// GripMock 3, by bavix.
import { type Static, Type } from "@sinclair/typebox";
import { hasExpression } from "../../engine/cel/template.js";
import { invalid } from "../../engine/errors.js";
import { isJsonObject, type Json, type JsonObject } from "../../engine/json.js";
import { methodPath } from "../../engine/method-name.js";
import type { MockSpec } from "../../engine/mocks/mock-spec.js";
import type { ReplySpec } from "../../engine/mocks/reply-spec.js";
import { AnyJson, AnyObject, Closed, validate } from "../../engine/validation.js";
import { allOf, type Dialect, escapePattern, isZero, oneOrMany, Spot, type StubContext, tidy } from "./context.js";
import { convertGoTemplates } from "./go-template.js";
import { GripMockOutput, replyOf } from "./gripmock-output.js";
import {
  Expressions,
  exactly,
  fieldConditions,
  fromRawFields,
  inAnyOrder,
  type ToCondition,
} from "./list-conditions.js";

const { Optional } = Type;
const RULES = ["equals", "contains", "matches", "glob"] as const;
const Rule = Optional(Type.Union([AnyObject("Fields."), Type.Null()]));
const ruleKeys = {
  equals: Rule,
  contains: Rule,
  matches: Rule,
  glob: Rule,
  ignoreArrayOrder: Optional(Type.Boolean()),
};
const Block = Closed({ ...ruleKeys, anyOf: Optional(Type.Array(Closed(ruleKeys))) });
type Block = Static<typeof Block>;

const Stub = Closed({
  $schema: Optional(Type.String()),
  id: Optional(Type.String()),
  service: Type.String(),
  method: Type.String(),
  priority: Optional(Type.Integer()),
  options: Optional(Closed({ times: Optional(Type.Integer({ minimum: 0 })) })),
  session: Optional(Type.String()),
  headers: Optional(Block),
  input: Optional(Block),
  inputs: Optional(Type.Array(Block)),
  output: GripMockOutput,
  effects: Optional(Type.Array(AnyJson("An effect."))),
});

/** GripMock ranks by how many fields a stub names, and only then by its priority. */
const PRIORITY_PER_FIELD = 10_000;

export const gripMock: Dialect = {
  stubsIn: oneOrMany,
  // GripMock takes a template without quotes around it.
  prepareYaml: (text) =>
    text.replace(
      /^([ \t]*(?:- +)*(?:[\w-]+: +)?)([^"'\s#{[|>-][^:\r\n]*?)?(\{\{.*\}\}.*?)[ \t]*$/gm,
      (line, lead, before = "", rest) => (lead.trim() ? lead + JSON.stringify(before + rest) : line),
    ),

  convert(json, context) {
    const stub = validate(Stub, json, "invalid_request");
    if (stub.session) throw invalid("Sessions have no equivalent; use a workspace for each", "/session");
    if (stub.effects?.length) context.warn("Effects are not carried over; a scenario can do the same", "/effects");
    const { priority = 0, input = {}, inputs = [] } = stub;
    if (Math.abs(priority) >= PRIORITY_PER_FIELD / 2)
      context.warn("A priority this far from 0 can outrank a stub with more fields", "/priority");
    const method = context.catalog.qualify(methodPath(`${stub.service}/${stub.method}`, "/method"));
    const { kind, requestShape } = context.catalog.codec(method);
    const reply = convertGoTemplates(replyOf(stub.output) as Json, "/output") as ReplySpec;
    const expressions = new Expressions();
    // An expression sees one request, so it cannot stand for a condition on each of a stream's.
    const conditionOf = (block: Block, pointer: string): JsonObject =>
      blockCondition(
        block,
        new Spot(requestShape, pointer, inputs.length > 0 ? null : "request"),
        bodyRules(expressions, context),
      );
    const common = (block: Block): MockSpec =>
      tidy({
        method,
        name: stub.id,
        priority: priority + PRIORITY_PER_FIELD * specificityOf(block),
        times: stub.options?.times || undefined,
        match_metadata: blockCondition(stub.headers ?? {}, new Spot(undefined, "/headers"), () => HEADER_RULES),
        template: hasExpression(reply as Json) || undefined,
      });

    if (inputs.length === 0) {
      return [
        {
          ...common(input),
          ...tidy({ match_conditions: conditionOf(input, "/input"), match_expr: expressions.toSource() }),
          ...reply,
        },
      ];
    }
    const conditions = inputs.map((block, index) => conditionOf(block, `/inputs/${index}`));
    if (kind === "bidi_stream" || (!kind && reply.stream)) {
      if (inputs.length > 1)
        context.warn("Each message gets its reply whenever it comes: their order is not checked", "/inputs");
      return inputs.map((block, index) => ({
        ...common(block),
        kind: "bidi_stream",
        match_conditions: conditions[index],
        ...shareOf(reply, index, inputs.length),
      }));
    }
    const [only] = conditions;
    const match_stream = conditions.length === 1 ? { $not: { $contains: { $not: only as Json } } } : conditions;
    return [{ ...common(inputs[0] as Block), match_stream, ...reply }];
  },
};

/** Message i gets reply i, and the last one all that remain. */
function shareOf(reply: ReplySpec, index: number, count: number): ReplySpec {
  if (!reply.stream) return reply;
  const isLast = index === count - 1;
  return tidy({
    ...reply,
    stream: reply.stream.slice(index, isLast ? undefined : index + 1),
    error: isLast ? reply.error : undefined,
  });
}

function specificityOf(block: Block): number {
  return RULES.flatMap((rule) => Object.values(block[rule] ?? {})).filter(
    (value) => value !== "" && value !== false && value !== null,
  ).length;
}

type Rules = (block: Block) => Record<(typeof RULES)[number], ToCondition>;

function blockCondition(block: Block, spot: Spot, rules: Rules): JsonObject {
  const own = RULES.map((rule) => fieldConditions(block[rule] ?? {}, spot.under(rule), rules(block)[rule]));
  const options = block.anyOf?.map((option, index) =>
    blockCondition(option, spot.under(`anyOf/${index}`).withoutCel(), rules),
  );
  // As an option, a block with no rules matches everything.
  const always = options?.some((option) => Object.keys(option).length === 0);
  return allOf([...own, ...(options?.length && !always ? [{ $or: options }] : [])]);
}

/** Go's `path.Match`. */
function globPattern(glob: string): string {
  return `^${glob.replace(/\\(.)|\[[^\]]{1,200}\]|./gs, (part, escaped) => (part === "*" ? "[^/]*" : part === "?" ? "[^/]" : /^\[.+/s.test(part) ? part : escapePattern(escaped ?? part)))}$`;
}

const sameHeader: ToCondition = (value) =>
  typeof value === "string" && value.includes(";") ? { $or: [value, value.split(";")] } : value;

const HEADER_RULES: ReturnType<Rules> = {
  equals: sameHeader,
  contains: sameHeader,
  matches: (value) => ({ $regex: String(value) }),
  glob: (value) => ({ $regex: globPattern(String(value)) }),
};

function bodyRules(expressions: Expressions, context: StubContext): Rules {
  /** GripMock sees an unset `optional` or oneof scalar as its zero value. */
  const scalar: ToCondition = (value, { shape }) =>
    isZero(value) && shape?.scalar && shape.zero === undefined ? { $in: [value, null] } : value;

  function subset(leaf: ToCondition, isWholeList: boolean): ToCondition {
    const convert: ToCondition = (given, spot) => {
      const value = spot.shape?.scalar ? fromRawFields(given, spot) : given;
      if (Array.isArray(value)) return inAnyOrder(value, spot, convert, isWholeList, context);
      return isJsonObject(value)
        ? fieldConditions(value, spot, convert)
        : (value === given ? leaf : scalar)(value, spot);
    };
    return convert;
  }

  const matching: ToCondition = (value, spot) => {
    if (typeof value !== "string") return scalar(value, spot);
    if (typeof spot.shape?.zero !== "number") return { $regex: value };
    return expressions.add(spot, (cel) => `string(${cel}).matches(${JSON.stringify(value)})`);
  };

  return ({ ignoreArrayOrder }) => ({
    equals(given, spot) {
      const value = fromRawFields(given, spot);
      if (ignoreArrayOrder && Array.isArray(value)) return inAnyOrder(value, spot, exactly, true, context);
      return typeof value === "object" ? exactly(value) : scalar(value, spot);
    },
    contains: subset(scalar, false),
    matches: subset(matching, true),
    glob: subset(
      (value, spot) => (typeof value === "string" ? { $regex: globPattern(value) } : scalar(value, spot)),
      true,
    ),
  });
}
