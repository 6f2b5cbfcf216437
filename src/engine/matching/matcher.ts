import { type Static, Type } from "@sinclair/typebox";
import type { Shape } from "../catalog.js";
import { depthOf, type Json, type JsonObject } from "../json.js";
import { enforce, type Limits } from "../limits.js";
import { METADATA_SHAPE, type Metadata } from "../metadata.js";
import { AnyObject } from "../validation.js";
import { compileCondition } from "./compile-condition.js";
import { type Condition, type Evaluation, totalWeight } from "./condition.js";

export const MatchSpec = Type.Object({
  match_conditions: Type.Optional(AnyObject("Fields that the request must have, at any depth. Others are ignored.")),
  match_metadata: Type.Optional(AnyObject("The same over metadata. Names in any case; -bin values in base64.")),
});
export type MatchSpec = Static<typeof MatchSpec>;

/** What a mock is matched against. */
export interface CallFacts {
  readonly metadata: Metadata;
  readonly request: Json;
}

/** The "when" of a mock. */
export class Matcher {
  readonly body: Condition | undefined;
  private readonly metadata: Condition | undefined;
  readonly weight: number;

  constructor(spec: MatchSpec, requestShape: Shape, limits: Limits) {
    const compile = (source: JsonObject | undefined, shape: Shape, path: string, pointer: string) => {
      if (source === undefined || Object.keys(source).length === 0) return undefined;
      enforce(limits, "maxDepth", depthOf(source), "The conditions are nested", { pointer });
      return compileCondition(source, { shape, path, pointer });
    };
    this.body = compile(spec.match_conditions, requestShape, "", "/match_conditions");
    this.metadata = compile(spec.match_metadata, METADATA_SHAPE, "metadata", "/match_metadata");
    this.weight = totalWeight([this.body, this.metadata].filter((condition) => condition !== undefined));
  }

  get readsRequest(): boolean {
    return this.body !== undefined;
  }

  holds(call: CallFacts, evaluation: Evaluation): boolean {
    const bodyHolds = this.body?.holds(call.request, evaluation) ?? true;
    if (!bodyHolds && !evaluation.failures) return false;
    return (this.metadata?.holds(call.metadata, evaluation) ?? true) && bodyHolds;
  }
}
