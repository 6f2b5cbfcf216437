import { type Static, Type } from "@sinclair/typebox";
import type { Budget } from "../../base/budget.js";
import { invalid } from "../../base/errors.js";
import { depthOf, type Json, type JsonObject, pointerTo } from "../../base/json.js";
import { enforce, type Limits } from "../../base/limits.js";
import type { Random } from "../../base/random.js";
import { AnyObject } from "../../base/validation.js";
import { quote } from "../../base/wording.js";
import { type CallFacts, Expression, ExpressionError, type ExpressionInput } from "../cel/expression.js";
import { compileCondition } from "../conditions/compile-condition.js";
import { type Condition, Evaluation, type Failure, totalWeight } from "../conditions/condition.js";
import type { CallKind } from "../protocol/call-kind.js";
import type { MethodTypes } from "../protocol/catalog.js";
import { METADATA_SHAPE } from "../protocol/metadata.js";
import type { NamedArguments } from "../protocol/protocol.js";
import type { Shape } from "../protocol/shape.js";

export const MatchSpec = Type.Object({
  args: Type.Optional(
    Type.Array(Type.String(), {
      description: "Names for a function's arguments, in order, in a protocol that sends none.",
    }),
  ),
  match_conditions: Type.Optional(AnyObject("Fields that the request must have, at any depth. Others are ignored.")),
  match_metadata: Type.Optional(AnyObject("The same over metadata. Names in any case; -bin values in base64.")),
  match_stream: Type.Optional(
    Type.Union(
      [Type.Array(AnyObject("Conditions for one message.")), AnyObject("Operators over the list of messages.")],
      { description: "For a client stream: every message, in order." },
    ),
  ),
  match_expr: Type.Optional(
    Type.String({ description: "A CEL expression that must be true, such as request.age >= 18." }),
  ),
});
export type MatchSpec = Static<typeof MatchSpec>;

/** The method that conditions are for. */
export interface MatchTarget extends MethodTypes {
  readonly kind: CallKind;
  readonly limits: Limits;
}

/** The "when" of a mock. */
export class Matcher {
  private readonly body: Condition | undefined;
  private readonly stream: Condition | undefined;
  private readonly metadata: Condition | undefined;
  private readonly namedArguments: NamedArguments | undefined;
  private readonly expression: Expression | undefined;
  /** With the names of a function's arguments, if the mock gives them. */
  readonly requestShape: Shape;
  readonly weight: number;

  constructor(spec: MatchSpec, { kind, protocol, codec, catalog, limits }: MatchTarget) {
    if (spec.args && !protocol.nameArguments) {
      const fitting = catalog.protocols.filter((each) => each.nameArguments).map(({ name }) => quote(name));
      throw invalid(`args names the arguments of a function, so it needs "protocol": ${fitting.join(" or ")}`, "/args");
    }
    if (spec.match_stream && kind !== "client_stream") {
      throw invalid(`match_stream is for client_stream methods, and this one is ${kind}`, "/match_stream");
    }
    const compile = (source: Json, shape: Shape, path: string, pointer: string): Condition => {
      enforce(limits, "maxDepth", depthOf(source) - (Array.isArray(source) ? 1 : 0), "The conditions are nested", {
        pointer,
      });
      return compileCondition(source, { shape, path, pointer });
    };
    const { match_conditions: body = {}, match_metadata: metadata = {}, match_stream: stream } = spec;
    const named = protocol.nameArguments?.(spec.args ?? []);
    const shape = named?.shape ?? codec.requestShape;
    this.namedArguments = spec.args && named;
    this.body = isEmpty(body) ? undefined : compile(body, shape, "", "/match_conditions");
    this.metadata = isEmpty(metadata) ? undefined : compile(metadata, METADATA_SHAPE, "metadata", "/match_metadata");
    this.stream = stream && compile(stream, listOf(shape), "requests", "/match_stream");
    this.requestShape = shape;
    this.expression = spec.match_expr === undefined ? undefined : compilePredicate(spec.match_expr, shape);
    this.weight =
      totalWeight([this.body, this.stream, this.metadata].filter((condition) => condition !== undefined)) +
      (this.expression ? 1 : 0);
  }

  get readsRequest(): boolean {
    return this.body !== undefined || this.stream !== undefined || this.expression?.readsRequest === true;
  }

  get readsHistory(): boolean {
    return this.expression?.readsHistory === true;
  }

  get usesDeadline(): boolean {
    return this.expression?.usesDeadline === true;
  }

  get usesCallCount(): boolean {
    return this.expression?.usesCallCount === true;
  }

  get readsData(): boolean {
    return this.expression?.readsData === true;
  }

  /** Whether its expression depends on earlier calls. */
  get needsState(): boolean {
    return this.usesCallCount || this.readsData;
  }

  /** A condition that some request, as it was decoded, must meet. */
  get indexable(): Condition | undefined {
    return this.namedArguments ? undefined : this.body;
  }

  /** What this mock's expressions see of a call. */
  inputFor(call: CallFacts, callCount: number, budget: Budget, random: Random): ExpressionInput {
    const { metadata, messageIndex, deadlineMs, data, nowMs } = call;
    const history = call.history && this.view(call.history);
    return {
      requests: this.view(call.requests),
      history,
      metadata,
      messageIndex,
      deadlineMs,
      data,
      nowMs,
      callCount,
      budget,
      random,
    };
  }

  private view(requests: Json[]): Json[] {
    return this.namedArguments ? requests.map(this.namedArguments.apply) : requests;
  }

  /** All but an expression that needs state, which is left to {@link holdsInState}. */
  holds(call: CallFacts, evaluation: Evaluation): boolean {
    const goesOn = evaluation.failures !== undefined;
    let all = !this.body || this.holdsForSome(this.body, this.view(call.requests), evaluation);
    if (this.stream && (all || goesOn)) all = this.stream.holds(call.requests, evaluation) && all;
    if (this.metadata && (all || goesOn)) all = this.metadata.holds(call.metadata, evaluation) && all;
    // An expression may rely on the other conditions, so it runs only once they hold.
    return all && (this.needsState || this.expressionHolds(call, 0, evaluation));
  }

  /** For a call of which only some messages are known. Undefined if the others could change the verdict. */
  holdsInPart(call: CallFacts, evaluation: Evaluation): boolean | undefined {
    if (this.metadata && !this.metadata.holds(call.metadata, evaluation)) return false;
    if (this.stream || this.expression?.readsRequest) return undefined;
    const isFound = !this.body || this.holdsForSome(this.body, this.view(call.requests), evaluation.quietly());
    return isFound ? this.expressionHolds(call, 0, evaluation) : undefined;
  }

  holdsInState(call: CallFacts, callCount: number, evaluation: Evaluation): boolean {
    return !this.needsState || this.expressionHolds(call, callCount, evaluation);
  }

  private expressionHolds(call: CallFacts, callCount: number, evaluation: Evaluation): boolean {
    const { expression } = this;
    if (!expression) return true;
    let result: Json;
    try {
      result = expression.evaluate(this.inputFor(call, callCount, evaluation.budget, Math.random));
      if (typeof result !== "boolean") result = `it gives ${quote(result)}, not true or false`;
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      result = error.message;
    }
    return result === true || evaluation.fail("match_expr", "match_expr", expression.source, result);
  }

  /** When no message meets the condition, the reasons are those of the message that comes closest. */
  private holdsForSome(body: Condition, requests: readonly Json[], evaluation: Evaluation): boolean {
    if (requests.length === 1) return body.holds(requests[0], evaluation);
    if (requests.length === 0) return evaluation.fail("requests", "$size", { $gte: 1 }, []);
    let fewest: Failure[] | undefined;
    for (const request of requests) {
      const attempt = evaluation.failures ? new Evaluation(evaluation.budget, []) : evaluation;
      if (body.holds(request, attempt)) return true;
      if (!fewest || (attempt.failures?.length ?? 0) < fewest.length) fewest = attempt.failures;
    }
    for (const failure of fewest ?? []) evaluation.failures?.push(failure);
    return false;
  }
}

function listOf(message: Shape): Shape {
  const refuse = (pointer: string): never => {
    throw invalid("match_stream takes a list of conditions, or operators over the list of messages", pointer);
  };
  return {
    field: (_key, pointer) => refuse(pointer),
    element: () => message,
    literal: (value, pointer) =>
      Array.isArray(value)
        ? value.map((item, index) => message.literal(item, pointerTo(pointer, index)) ?? null)
        : refuse(pointer),
  };
}

function compilePredicate(source: string, requestShape: Shape): Expression {
  const pointer = "/match_expr";
  const expression = new Expression(source, requestShape, pointer);
  if (expression.type !== "bool" && expression.type !== "dyn")
    throw invalid(`match_expr must give true or false, not ${expression.type}`, pointer);
  if (expression.readsSaved) throw invalid("match_expr runs before the effects, so it cannot use saved", pointer);
  if (expression.usesChance) throw invalid("match_expr cannot be random; use probability", pointer);
  return expression;
}

function isEmpty(object: JsonObject): boolean {
  return Object.keys(object).length === 0;
}
