import type { Shape } from "../catalog.js";
import type { ExpressionInput } from "../cel/expression.js";
import { hasExpression, TemplateCompiler } from "../cel/template.js";
import { checkPart, invalid } from "../errors.js";
import type { Json } from "../json.js";
import type { MockSpec } from "./mock-spec.js";
import { compileReply, type Reply, type ReplyTarget } from "./reply.js";
import { ReplySpec } from "./reply-spec.js";
import { compileReplyTemplate } from "./reply-template.js";

/** A reply that is fixed, or one that is made anew for each call. */
export type ReplySource = Reply | ((input: ExpressionInput, target: ReplyTarget) => Reply);

/** All that a mock can reply. */
export interface ReplyPlan {
  /** One for each call in turn; the last repeats. */
  readonly sources: readonly ReplySource[];
  readonly usesCallCount: boolean;
  readonly usesChance: boolean;
  /** Whether it can answer a call whose messages it cannot read or write. */
  readonly needsNoMessages: boolean;
  readonly readsRequest: boolean;
  /** The length of all its expressions together. */
  readonly expressionLength: number;
}

const REPLY_KEYS = Object.keys(ReplySpec.properties) as (keyof ReplySpec)[];
/** Beside a sequence, these hold for each step that does not set its own. */
const SHARED_KEYS = new Set<keyof ReplySpec>(["headers", "trailers", "delay_ms"]);

export function planReplies(spec: MockSpec, target: ReplyTarget, requestShape: Shape): ReplyPlan {
  const own: ReplySpec = Object.fromEntries(
    REPLY_KEYS.filter((key) => spec[key] !== undefined).map((key) => [key, spec[key]]),
  );
  const stray = spec.sequence && REPLY_KEYS.find((key) => key in own && !SHARED_KEYS.has(key));
  if (stray) throw invalid(`With a sequence, ${stray} belongs inside its steps`, `/${stray}`);
  const besideProxy = spec.proxy && [...REPLY_KEYS, "sequence", "template", "on_open"].find((key) => key in spec);
  if (besideProxy)
    throw invalid(`A proxy's reply is the upstream's, so it cannot have ${besideProxy}`, `/${besideProxy}`);
  const steps = spec.proxy ? [] : (spec.sequence?.map((step) => ({ ...own, ...step })) ?? [own]);
  const templates = new TemplateCompiler(requestShape);
  const sources = steps.map((step, index) =>
    checkPart("invalid_request", spec.sequence ? `/sequence/${index}` : "", () =>
      spec.template && hasExpression(step as Json)
        ? compileReplyTemplate(step, target, templates)
        : step.generate
          ? compileGenerated(step, target)
          : compileReply(step, target),
    ),
  );
  const { expressions } = templates;
  const readsRequest = expressions.some((expression) => expression.readsRequest);
  return {
    sources,
    readsRequest,
    expressionLength: expressions.reduce((sum, { source }) => sum + source.length, 0),
    usesCallCount: expressions.some((expression) => expression.usesCallCount),
    usesChance:
      expressions.some((expression) => expression.usesChance) ||
      steps.some((step) => step.generate || hasRandomDelay(step)),
    needsNoMessages:
      !readsRequest &&
      steps.every((step) => (step.error || step.fault) && step.response === undefined && !step.stream?.length),
  };
}

function compileGenerated(spec: ReplySpec, target: ReplyTarget): ReplySource {
  // Making one now finds what is wrong with it.
  compileReply(spec, target);
  return ({ random }, callTarget) => compileReply(spec, callTarget, random);
}

function hasRandomDelay({ delay_ms, stream = [] }: ReplySpec): boolean {
  return typeof delay_ms === "object" || stream.some((item) => typeof item.delay_ms === "object");
}
