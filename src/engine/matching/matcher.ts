import { type Static, Type } from "@sinclair/typebox";
import type { CallKind, Shape } from "../catalog.js";
import { invalid } from "../errors.js";
import { depthOf, type Json, type JsonObject } from "../json.js";
import { enforce, type Limits } from "../limits.js";
import { METADATA_SHAPE, type Metadata } from "../metadata.js";
import { AnyObject } from "../validation.js";
import { compileCondition } from "./compile-condition.js";
import { type Condition, Elements, Evaluation, type Failure, totalWeight } from "./condition.js";
import { nameArguments, namedArgumentsShape } from "./named-arguments.js";

export const MatchSpec = Type.Object({
  args: Type.Optional(
    Type.Array(Type.String(), { description: "For ptag: names for the function's arguments, in order." }),
  ),
  match_conditions: Type.Optional(AnyObject("Fields that the request must have, at any depth. Others are ignored.")),
  match_metadata: Type.Optional(AnyObject("The same over metadata. Names in any case; -bin values in base64.")),
  match_stream: Type.Optional(
    Type.Array(AnyObject("Conditions for one message."), {
      description: "For a client stream: every message, in order.",
    }),
  ),
});
export type MatchSpec = Static<typeof MatchSpec>;

/** What a mock is matched against. */
export interface CallFacts {
  readonly metadata: Metadata;
  /** All the messages of a client stream; for any other call, the one that is to be answered. */
  readonly requests: Json[];
}

/** The method that conditions are for. */
export interface MatchTarget {
  readonly kind: CallKind;
  readonly requestShape: Shape;
  readonly isPtag: boolean;
  readonly limits: Limits;
}

/** The "when" of a mock. */
export class Matcher {
  private readonly body: Condition | undefined;
  private readonly stream: Condition | undefined;
  private readonly metadata: Condition | undefined;
  private readonly argumentNames: readonly string[] | undefined;
  readonly weight: number;

  constructor(spec: MatchSpec, { kind, requestShape, isPtag, limits }: MatchTarget) {
    if (spec.args && !isPtag)
      throw invalid('args names the arguments of a function, so it needs "protocol": "ptag"', "/args");
    if (spec.match_stream && kind !== "client_stream") {
      throw invalid(`match_stream is for client_stream methods, and this one is ${kind}`, "/match_stream");
    }
    const compile = (source: JsonObject, shape: Shape, path: string, pointer: string): Condition => {
      enforce(limits, "maxDepth", depthOf(source), "The conditions are nested", { pointer });
      return compileCondition(source, { shape, path, pointer });
    };
    const { match_conditions: body = {}, match_metadata: metadata = {}, match_stream: stream } = spec;
    const shape = isPtag ? namedArgumentsShape(spec.args ?? [], requestShape) : requestShape;
    this.argumentNames = spec.args;
    this.body = isEmpty(body) ? undefined : compile(body, shape, "", "/match_conditions");
    this.metadata = isEmpty(metadata) ? undefined : compile(metadata, METADATA_SHAPE, "metadata", "/match_metadata");
    this.stream =
      stream &&
      new Elements(
        "requests",
        stream,
        stream.map((each, i) => compile(each, shape, `requests[${i}]`, `/match_stream/${i}`)),
      );
    this.weight = totalWeight([this.body, this.stream, this.metadata].filter((condition) => condition !== undefined));
  }

  get readsRequest(): boolean {
    return this.body !== undefined || this.stream !== undefined;
  }

  /** A condition that some request, as it was decoded, must meet. */
  get indexable(): Condition | undefined {
    return this.argumentNames ? undefined : this.body;
  }

  /** The request as this mock's conditions see it. */
  view(request: Json | undefined): Json | undefined {
    return this.argumentNames ? nameArguments(this.argumentNames, request) : request;
  }

  holds(call: CallFacts, evaluation: Evaluation): boolean {
    const goesOn = evaluation.failures !== undefined;
    let all = !this.body || this.holdsForSome(this.body, call.requests, evaluation);
    if (this.stream && (all || goesOn)) all = this.stream.holds(call.requests, evaluation) && all;
    if (this.metadata && (all || goesOn)) all = this.metadata.holds(call.metadata, evaluation) && all;
    return all;
  }

  /** When no message meets the condition, the reasons are those of the message that comes closest. */
  private holdsForSome(body: Condition, requests: readonly Json[], evaluation: Evaluation): boolean {
    if (requests.length === 1) return body.holds(this.view(requests[0]), evaluation);
    if (requests.length === 0) return evaluation.fail("requests", "$size", { $gte: 1 }, []);
    let fewest: Failure[] | undefined;
    for (const request of requests) {
      const attempt = evaluation.failures ? new Evaluation([]) : evaluation;
      if (body.holds(request, attempt)) return true;
      if (!fewest || (attempt.failures?.length ?? 0) < fewest.length) fewest = attempt.failures;
    }
    for (const failure of fewest ?? []) evaluation.failures?.push(failure);
    return false;
  }
}

function isEmpty(object: JsonObject): boolean {
  return Object.keys(object).length === 0;
}
