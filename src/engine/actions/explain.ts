import { type Static, Type } from "@sinclair/typebox";
import { Budget } from "../../base/budget.js";
import { invalid } from "../../base/errors.js";
import { type Json, pointerTo } from "../../base/json.js";
import { mapInSlices } from "../../base/scheduling.js";
import { AnyObject, Closed } from "../../base/validation.js";
import { Warnings } from "../../base/warning.js";
import { serversEmulator } from "../calls/fallback.js";
import { missMessage } from "../calls/miss.js";
import { EffectView } from "../effects/effect-view.js";
import { requestCheckOf } from "../exchange/check-request.js";
import { compareRank, exactness } from "../mocks/mock.js";
import type { CallKind } from "../protocol/call-kind.js";
import { emulatorOf, type MethodCodec } from "../protocol/codec.js";
import { METADATA_SHAPE, type Metadata } from "../protocol/metadata.js";
import { isStateful, type Occasion, stateNeeds } from "../selection/eligibility.js";
import { byCloseness, judge, showVerdict, type Verdict, VerdictView } from "../selection/near-misses.js";
import { choiceOf } from "../selection/selection.js";
import type { Workspace } from "../workspaces/workspace.js";
import type { Engine } from "./engine.js";
import { onDraft, tryEffects } from "./try-effects.js";

export const ExplainSpec = Closed({
  method: Type.String(),
  request: Type.Optional(AnyObject("The request. The default is an empty one.")),
  requests: Type.Optional(
    Type.Array(AnyObject("A request."), { description: "In its place, all the messages of a stream so far." }),
  ),
  metadata: Type.Optional(AnyObject("The call's metadata.")),
});
export type ExplainSpec = Static<typeof ExplainSpec>;

export const Explanation = Type.Object({
  mock_id: Type.Union([Type.String(), Type.Null()], { description: "The mock that would answer." }),
  message: Type.Optional(
    Type.String({
      description: "What the caller would be told, if none would, or if its effects or emulation would fail.",
    }),
  ),
  emulated: Type.Optional(Type.Boolean({ description: "Set when emulation would answer, with a mock or without." })),
  effects: Type.Optional(Type.Array(EffectView, { description: "What the call would change and send." })),
  candidates: Type.Array(VerdictView, {
    description: "The winner, those that it outranks, and then the others, nearest first.",
  }),
  warnings: Warnings,
});
export type Explanation = Static<typeof Explanation>;

const MAX_CANDIDATES_SHOWN = 50;
/** A call skips most mocks by their index; an explanation looks at every one. */
const CALLS_WORTH_OF_STEPS = 10;

/** Who would answer a call, and why the others would not. It changes nothing. */
export async function explain(engine: Engine, workspace: Workspace, spec: ExplainSpec): Promise<Explanation> {
  const { states, limits, emulates } = engine;
  if (spec.request && spec.requests) throw invalid("Give request or requests, not both", "/requests");
  const method = workspace.catalog.resolve(spec.method, "/method");
  const occasion = occasionOf(spec, workspace.catalog.codec(method), workspace.kindOf(method), workspace.record.seed);
  const check = await requestCheckOf(engine, workspace, method)?.();
  for (const request of check ? (occasion.history ?? []) : []) {
    const rejection = await workspace.timeShare.run(() => check?.(request, limits));
    if (rejection) return { mock_id: null, message: rejection.message, candidates: [] };
  }
  const mocks = [...(workspace.mocks.candidatesFor(method)?.all ?? [])];
  const state = await states.read(workspace.id, stateNeeds(mocks.filter((mock) => isStateful(mock, occasion.seed))));
  const budget = new Budget(limits, CALLS_WORTH_OF_STEPS);
  const verdicts = await mapInSlices(mocks, (mock) =>
    judge(mock, occasion, budget.forOneCall(), mock.matcher.readsData ? undefined : state),
  );
  // Each has a transaction of its own, so that none is long.
  for (const [index, { mock, failures }] of verdicts.entries()) {
    if (!mock.matcher.readsData || failures.length > 0) continue;
    verdicts[index] = await onDraft(engine, workspace, occasion, budget.forOneCall(), (seen, data) =>
      data.evaluate(() => judge(mock, seen, data.budget, state)),
    );
  }
  const [winner, ...outranked] = verdicts
    .filter(({ failures }) => failures.length === 0)
    .sort((left, right) => compareRank(right.mock, left.mock));
  const misses = verdicts.filter(({ failures }) => failures.length > 0).sort(byCloseness);
  const ranked = winner ? [winner, ...outranked.map((verdict) => outrankedBy(winner, verdict)), ...misses] : misses;
  const candidates = ranked.slice(0, MAX_CANDIDATES_SHOWN).map(showVerdict);
  const mock = winner?.mock;
  const emulator = mock
    ? mock.replies.isEmulated
      ? emulatorOf(occasion.codec)
      : undefined
    : serversEmulator(workspace, method, emulates);
  if (!mock && !emulator)
    return { mock_id: null, message: missMessage(workspace, method, misses, emulates), candidates };
  const outlook =
    emulator || mock?.effects
      ? await tryEffects(engine, workspace, occasion, emulator, mock && choiceOf(mock, state))
      : {};
  return { mock_id: mock?.id ?? null, emulated: emulator && true, ...outlook, candidates };
}

function occasionOf(
  { request = {}, requests, metadata = {} }: ExplainSpec,
  codec: MethodCodec,
  kind: CallKind,
  seed: number | null,
): Occasion {
  const shape = codec.requestShape;
  const messages = requests
    ? requests.map((each, index) => shape.literal(each, pointerTo("/requests", index)))
    : [shape.literal(request, "/request")];
  return {
    moment: "request",
    // On a bidirectional call, a mock is chosen for the last message alone.
    requests: (kind === "bidi_stream" ? messages.slice(-1) : messages) as Json[],
    history: messages as Json[],
    messageIndex: Math.max(0, messages.length - 1),
    deadlineMs: null,
    codec,
    metadata: METADATA_SHAPE.literal(metadata, "/metadata") as Metadata,
    seed,
    luck: Math.random(),
  };
}

function outrankedBy(winner: Verdict, loser: Verdict): Verdict {
  const [ours, theirs] = [loser.mock, winner.mock];
  let path = "created_at";
  if (ours.matcher.weight !== theirs.matcher.weight) path = "conditions";
  if (exactness(ours) !== exactness(theirs)) path = "method";
  if (ours.priority !== theirs.priority) path = "priority";
  return { ...loser, failures: [{ path, operator: "outranked", expected: ours.id, actual: theirs.id }] };
}
