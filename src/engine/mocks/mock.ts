import { invalid } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import { isWarningWanted } from "../../base/warn.js";
import { quote } from "../../base/wording.js";
import { gatherPatterns, type Pattern } from "../conditions/pattern.js";
import { Effects, refuseSaved } from "../effects/effects.js";
import type { CallKind } from "../protocol/call-kind.js";
import type { Catalog } from "../protocol/catalog.js";
import { ANY_METHOD, isWildcard, type Protocol } from "../protocol/protocol.js";
import { planOneResponse, planReplies, type ReplyPlan } from "../replies/reply-plan.js";
import { Matcher } from "./matcher.js";
import type { MockSpec, StoredMock } from "./mock-spec.js";
import { warnOfStrayTemplates } from "./stray-templates.js";
import { warnOfNothingToEmulate, wildcardTarget } from "./wildcard.js";

export const DEFAULT_PRIORITY = 1;

/** A mock as it is stored. */
export interface MockRecord {
  readonly id: string;
  /** Its place in the order of creation. */
  readonly position: number;
  readonly createdAt: number;
  readonly kind: CallKind;
  /** What the user wrote, with `method` in its one spelling. */
  readonly spec: MockSpec;
  /** The size of `spec` as JSON text. */
  readonly bytes: number;
}

/** A mock that is checked and ready to answer. */
export interface Mock extends MockRecord {
  readonly protocol: Protocol;
  readonly priority: number;
  readonly matcher: Matcher;
  readonly replies: ReplyPlan;
  readonly effects: Effects | undefined;
  /** An estimate, without what it shares with other mocks. */
  readonly memoryBytes: number;
  readonly patterns: readonly Pattern[];
}

const NO_PATTERNS: readonly Pattern[] = [];

/** Throws for a mock that is not valid. */
export function checkedMock(record: MockRecord, catalog: Catalog, limits: Limits): Mock {
  const mock = compileMock(record, catalog, limits);
  void mock.replies.sources;
  return mock;
}

/** It may leave some of the work, and so of the checks, until the mock first answers. */
export function compileMock(record: MockRecord, catalog: Catalog, limits: Limits): Mock {
  const patterns: Pattern[] = [];
  return gatherPatterns(patterns, () => compile(record, catalog, limits, patterns));
}

function compile(record: MockRecord, catalog: Catalog, limits: Limits, patterns: readonly Pattern[]): Mock {
  const { id, position, createdAt, kind, spec, bytes } = record;
  const target = {
    protocol: catalog.protocolOf(spec.method),
    codec: catalog.codec(spec.method),
    catalog,
    kind,
    limits,
  };
  const matcher = new Matcher(spec, target);
  if (spec.on_open && kind !== "bidi_stream")
    throw invalid(`on_open is for bidi_stream methods, and this one is ${kind}`, "/on_open");
  if (spec.on_open && matcher.readsRequest)
    throw invalid("on_open replies before any message, so it can match only metadata", "/on_open");
  const isForAnyType = isWildcard(spec.method);
  const replyTarget = isForAnyType ? wildcardTarget(spec, matcher, target) : target;
  const replies =
    (isForAnyType ? undefined : planOneResponse(spec, target)) ??
    planReplies(spec, replyTarget, matcher.requestShape, isForAnyType);
  const effects = spec.effects?.length
    ? new Effects({ ...spec, effects: spec.effects }, target, matcher.requestShape)
    : undefined;
  if (replies.savedAt !== undefined && !effects?.saves && !replies.isEmulated) refuseSaved(replies.savedAt);
  if (isWarningWanted()) warnOfStrayTemplates(spec);
  if (isWarningWanted() && replies.isEmulated) warnOfNothingToEmulate(spec.method, target);
  if (replies.upstream !== undefined && effects)
    throw invalid("A proxy passes the call on as it comes, so it cannot have effects", "/effects");
  if (replies.upstream !== undefined && spec.on_open !== undefined)
    throw invalid("A proxy's reply is the upstream's, so it cannot have on_open", "/on_open");
  const expressionLength = (effects?.expressions ?? []).reduce(
    (sum, { source }) => sum + source.length,
    (replies.expressionLength ?? 0) + (spec.match_expr?.length ?? 0),
  );
  return {
    id,
    position,
    createdAt,
    kind,
    spec,
    bytes,
    protocol: target.protocol,
    priority: spec.priority ?? DEFAULT_PRIORITY,
    matcher,
    replies,
    effects,
    memoryBytes: estimateMemory(record, expressionLength),
    patterns: patterns.length > 0 ? patterns : NO_PATTERNS,
  };
}

/** A mock's text is held as a value, as text and encoded; a condition, reply or expression also becomes many objects. */
function estimateMemory({ spec, bytes }: MockRecord, expressionLength: number): number {
  const conditions = [spec.match_conditions, spec.match_metadata, spec.match_stream];
  const conditionCount = conditions.reduce((sum: number, source) => sum + countValues(source), 0);
  const replyCount = (spec.sequence ?? [spec]).reduce(
    (sum, { stream }) => sum + 1 + (Array.isArray(stream) ? stream.length : 0),
    2 * (spec.effects?.length ?? 0),
  );
  const parts = 200 * conditionCount + 600 * replyCount + 400 * expressionLength;
  return 800 + 4 * bytes + 80 * countValues(spec as Json) + parts;
}

function countValues(value: Json | undefined): number {
  if (typeof value !== "object" || value === null) return value === undefined ? 0 : 1;
  let count = 1;
  if (Array.isArray(value)) for (const item of value) count += countValues(item);
  else for (const key in value) count += countValues(value[key]);
  return count;
}

/** Above zero when `left` wins a call that both match: by priority, then the more exact method, then more conditions, then the newer. */
export function compareRank(left: Mock, right: Mock): number {
  return (
    left.priority - right.priority ||
    exactness(left) - exactness(right) ||
    left.matcher.weight - right.matcher.weight ||
    left.position - right.position
  );
}

/** Of two mocks that name a method equally well, the emulated one gives way. */
export function exactness({ spec: { method, emulate } }: Mock): number {
  const level = isWildcard(method) ? Number(method !== ANY_METHOD) : 2;
  return emulate ? level - 0.5 : level;
}

/** Whether its reply or its effects need the workspace's data. */
export const actsOnData = ({ effects, replies }: Mock): boolean =>
  effects !== undefined || replies.isEmulated === true || replies.readsData === true;

/** Whether its conditions, its reply or its effects look at a call's messages, or at its earlier ones. */
export const reads = ({ matcher, replies, effects }: Mock, what: "readsRequest" | "readsHistory"): boolean =>
  matcher[what] || replies[what] || (effects?.expressions.some((each) => each[what]) ?? false);

export function describeMock(mock: Mock): string {
  return mock.spec.name ? `${quote(mock.spec.name)} (${mock.id})` : mock.id;
}

/** A mock as the API gives it. */
export function showMock(mock: Mock, callCount: number): StoredMock {
  const { protocol = mock.protocol.name, method, ...rest } = mock.spec;
  return {
    mock_id: mock.id,
    protocol,
    method,
    kind: mock.kind,
    priority: mock.priority,
    ...rest,
    call_count: callCount,
    created_at: new Date(mock.createdAt).toISOString(),
  };
}
