import { type Static, Type } from "@sinclair/typebox";
import { checkPart, invalid } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { hasExpression, TemplateCompiler } from "../cel/template.js";
import type { Shape } from "../protocol/shape.js";
import { compileReply, type Reply } from "./reply.js";
import { compileReplyTemplate, compileStandIn, type RenderReply } from "./reply-template.js";
import { ReplySpec, STEP_KINDS } from "./step-kinds.js";
import { FORWARD } from "./steps/forward.js";
import type { ReplyTarget } from "./steps/step.js";

/** The keys of a mock that say what it replies. */
export const RepliesSpec = Type.Object({
  ...ReplySpec.properties,
  sequence: Type.Optional(
    Type.Array(ReplySpec, { minItems: 1, description: "One reply for each call; the last repeats." }),
  ),
  template: Type.Optional(Type.Boolean({ description: "Evaluate {{ CEL }} in the strings of the reply." })),
  emulate: Type.Optional(
    Type.Boolean({ description: "Answer Create, Get, List, Update and Delete from the workspace's data." }),
  ),
  ...FORWARD.keys,
});
export type RepliesSpec = Static<typeof RepliesSpec>;

/** A reply that is fixed, or one that is made anew for each call. */
export type ReplySource = Reply | RenderReply;

/** All that a mock can reply. What is left out does not hold. */
export interface ReplyPlan {
  /** One for each call in turn; the last repeats. */
  readonly sources: readonly ReplySource[];
  readonly usesCallCount?: boolean;
  readonly usesChance?: boolean;
  /** Whether it can answer a call whose messages it cannot read or write. */
  readonly answersUnreadable?: boolean;
  readonly readsRequest?: boolean;
  readonly readsHistory?: boolean;
  /** Whether it makes up messages from a schema. */
  readonly isGenerated?: boolean;
  /** Whether the method's emulator gives the messages or the error. */
  readonly isEmulated?: boolean;
  readonly readsData?: boolean;
  /** Where in the mock an expression reads `saved`, if one does. */
  readonly savedAt?: string;
  /** Where it forwards calls. */
  readonly upstream?: string;
  /** The length of all its expressions together. */
  readonly expressionLength?: number;
}

const PLAN_KEYS = Object.keys(RepliesSpec.properties) as (keyof RepliesSpec)[];
const UNSHARED_KEYS = Object.keys(ReplySpec.properties).filter(
  (key) => !STEP_KINDS.some(({ keys, isShared }) => isShared && key in keys),
);
const KEYS_BESIDE_EMULATE = ["emulate", "template", "delay_ms", "headers", "trailers"];

const KEYS_BESIDE_RESPONSE = new Set<string>(PLAN_KEYS.filter((key) => key !== "response"));

/** The plan of most mocks: one fixed message. It is small, and is encoded when it is first asked for. */
class OneResponse implements ReplyPlan {
  private compiled: readonly ReplySource[] | undefined;

  constructor(
    private readonly response: RepliesSpec["response"],
    private target: ReplyTarget | undefined,
  ) {}

  get sources(): readonly ReplySource[] {
    this.compiled ??= [compileReply({ response: this.response }, this.target as ReplyTarget)];
    this.target = undefined;
    return this.compiled;
  }
}

/** Undefined for a mock that says more than a `response`. Reading its `sources` checks it. */
export function planOneResponse(spec: RepliesSpec, target: ReplyTarget): ReplyPlan | undefined {
  for (const key in spec) if (KEYS_BESIDE_RESPONSE.has(key)) return undefined;
  return spec.response === undefined ? undefined : new OneResponse(spec.response, target);
}

/** `isForAnyType` is for a wildcard: each call compiles the reply for its own method. */
export function planReplies(
  spec: RepliesSpec,
  target: ReplyTarget,
  requestShape: Shape,
  isForAnyType = false,
): ReplyPlan {
  const own: RepliesSpec = Object.fromEntries(
    PLAN_KEYS.filter((key) => spec[key] !== undefined).map((key) => [key, spec[key]]),
  );
  const { sequence, template, emulate: isEmulated = false, ...shared } = own;
  const rival = isEmulated && Object.keys(own).find((key) => !KEYS_BESIDE_EMULATE.includes(key));
  if (rival) throw invalid(`An emulated reply comes from data, so it cannot have ${rival}`, `/${rival}`);
  const stray = sequence && UNSHARED_KEYS.find((key) => key in own);
  if (stray) throw invalid(`With a sequence, ${stray} belongs inside its steps`, `/${stray}`);

  const templates = new TemplateCompiler(requestShape);
  // For a reply that is made for each call, this is a sample: making one now finds what is wrong with it.
  const replies: Reply[] = [];
  function sourceOf(reply: ReplySpec): ReplySource {
    const computed = template && hasExpression(reply as Json) && compileReplyTemplate(reply, target, templates);
    const sample = isEmulated ? { ...reply, error: { code: target.protocol.errors.anyCode } } : reply;
    const steps = computed ? compileStandIn(sample, target) : compileReply(sample, target);
    replies.push(steps);
    if (computed) return computed;
    const isFixed = !(isForAnyType || isEmulated || steps.some(({ isGenerated }) => isGenerated));
    return own.proxy || isFixed ? steps : () => reply;
  }
  const sources = own.proxy
    ? [sourceOf(own)]
    : (sequence ?? [{}]).map((turn, index) =>
        checkPart("invalid_request", sequence ? `/sequence/${index}` : "", () => sourceOf({ ...shared, ...turn })),
      );

  const { expressions } = templates;
  const steps = replies.flat();
  const isGenerated = steps.some((step) => step.isGenerated);
  const readsRequest = isEmulated || expressions.some((expression) => expression.readsRequest);
  return {
    sources,
    readsRequest,
    readsHistory: expressions.some(({ readsHistory }) => readsHistory),
    isGenerated,
    isEmulated,
    readsData: expressions.some(({ readsData }) => readsData),
    savedAt: expressions.find(({ readsSaved }) => readsSaved)?.pointer,
    expressionLength: expressions.reduce((sum, { source }) => sum + source.length, 0),
    usesCallCount: expressions.some(({ usesCallCount }) => usesCallCount),
    usesChance:
      expressions.some(({ usesChance }) => usesChance) || isGenerated || steps.some((step) => step.usesChance),
    answersUnreadable: !readsRequest && (isForAnyType ? !isGenerated : replies.every(needsNoMessages)),
    upstream: steps.find(({ upstream }) => upstream !== undefined)?.upstream,
  };
}

function needsNoMessages(reply: Reply): boolean {
  return reply.some(({ answersUnreadable }) => answersUnreadable) && !reply.some(({ response }) => response);
}

/** Whether its replies show that a method without a schema streams its responses. */
export function impliesStream(spec: RepliesSpec): boolean {
  return [spec, ...(spec.sequence ?? [])].some((reply) => STEP_KINDS.some((kind) => kind.impliesStream?.(reply)));
}
