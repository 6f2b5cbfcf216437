// GripMock 3, by bavix.

import { Type } from "@sinclair/typebox";
import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json } from "../../base/json.js";
import { AnyJson, Closed, validate } from "../../base/validation.js";
import { hasExpression } from "../../engine/cel/template.js";
import type { MockSpec } from "../../engine/mocks/mock-spec.js";
import { type CallKind, streamsRequests, streamsResponses } from "../../engine/protocol/call-kind.js";
import type { ReplySpec } from "../../engine/replies/step-kinds.js";
import { methodPath } from "../../schema/descriptors/method-name.js";
import { everyMessage } from "../dialect/conditions.js";
import { type Dialect, oneOrMany, tidy } from "../dialect/context.js";
import { Expressions } from "../dialect/expressions.js";
import { Spot } from "../dialect/spot.js";
import { quoteBareTemplates } from "./bare-templates.js";
import { convertGoTemplates } from "./go-template.js";
import { Output, replyOf } from "./output.js";
import { Block, bodyCondition, headerCondition, specificityOf } from "./v3-rules.js";

const { Optional } = Type;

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
  output: Output,
  effects: Optional(Type.Array(AnyJson("An effect."))),
});

/** GripMock ranks by how many fields a stub names, and only then by its priority. */
const PRIORITY_PER_FIELD = 10_000;

export const gripMock: Dialect = {
  stubsIn: oneOrMany,
  prepareYaml: quoteBareTemplates,
  impliedKinds,

  convert(json, context) {
    const stub = validate(Stub, json, "invalid_request");
    const { priority = 0, input = {}, inputs = [] } = stub;
    if (stub.session) throw invalid("Sessions have no equivalent; use a workspace for each", "/session");
    if (stub.input && inputs.length > 0) throw invalid("A stub has input or inputs, not both", "/inputs");
    if (stub.effects?.length) context.warn("Effects are not carried over; a scenario can do the same", "/effects");
    if (Math.abs(priority) >= PRIORITY_PER_FIELD / 2)
      context.warn("A priority this far from 0 can outrank a stub with more fields", "/priority");

    const spelling = `${stub.service}/${stub.method}`;
    const method = context.catalog.qualify(methodPath(spelling, "/method"));
    const codec = context.catalog.codec(method);
    const impliedKind = codec.kind ? undefined : context.impliedKinds.get(spelling);
    const reply = replyOf(convertGoTemplates(stub.output as Json, "/output") as Output, codec);
    const common = tidy({
      method,
      kind: impliedKind,
      name: stub.id,
      times: stub.options?.times || undefined,
      match_metadata: headerCondition(stub.headers ?? {}),
      template: hasExpression(reply as Json) || undefined,
    });
    const priorityOf = (block: Block): number => priority + PRIORITY_PER_FIELD * specificityOf(block);

    /** A mock that looks at one message. */
    function mockFor(block: Block, pointer: string): MockSpec {
      const expressions = new Expressions();
      const match_conditions = bodyCondition(block, Spot.request(codec, pointer), expressions, context);
      return tidy({ ...common, priority: priorityOf(block), match_conditions, match_expr: expressions.toSource() });
    }

    if (inputs.length === 0) return [{ ...mockFor(input, "/input"), ...reply }];

    if ((codec.kind ?? impliedKind) === "bidi_stream") {
      if (inputs.length > 1)
        context.warn("Each message gets its reply whenever it comes: their order is not checked", "/inputs");
      return inputs.map((block, index) => ({
        ...mockFor(block, `/inputs/${index}`),
        ...shareOf(reply, index, inputs.length),
      }));
    }

    const conditions = inputs.map((block, index) =>
      bodyCondition(block, new Spot(codec.requestShape, `/inputs/${index}`), new Expressions(), context),
    );
    const match_stream = conditions.length === 1 ? everyMessage(conditions[0] as Json) : conditions;
    const rank = inputs.reduce((highest, block) => Math.max(highest, priorityOf(block)), priority);
    return [{ ...common, priority: rank, match_stream, ...reply }];
  },
};

/** By `service/method`, as the stubs spell it. They have not been checked yet. */
function impliedKinds(stubs: readonly Json[]): Map<string, CallKind> {
  const kinds = new Map<string, CallKind>();
  const hasItems = (list: Json | undefined): boolean => Array.isArray(list) && list.length > 0;
  for (const { service, method, inputs, output } of stubs.filter(isJsonObject)) {
    if (typeof service !== "string" || typeof method !== "string") continue;
    const spelling = `${service}/${method}`;
    const known = kinds.get(spelling) ?? "unary";
    const takesMany = streamsRequests(known) || hasItems(inputs);
    const givesMany = streamsResponses(known) || (isJsonObject(output) && hasItems(output.stream));
    if (takesMany) kinds.set(spelling, givesMany ? "bidi_stream" : "client_stream");
    else if (givesMany) kinds.set(spelling, "server_stream");
  }
  return kinds;
}

/** Message i gets reply i, and the last one all that remain. */
function shareOf(reply: ReplySpec, index: number, count: number): ReplySpec {
  if (!Array.isArray(reply.stream)) return reply;
  const isLast = index === count - 1;
  return tidy({
    ...reply,
    stream: reply.stream.slice(index, isLast ? undefined : index + 1),
    error: isLast ? reply.error : undefined,
  });
}
