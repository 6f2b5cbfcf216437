import { type Static, Type } from "@sinclair/typebox";
import { Budget } from "../../base/budget.js";
import type { Limits } from "../../base/limits.js";
import type { Spellings } from "../../base/spellings.js";
import { forReply, type Warning, Warnings } from "../../base/warning.js";
import { Evaluation } from "../conditions/condition.js";
import { describeFailure, FailureView, showFailures } from "../conditions/failures.js";
import type { LogEntry } from "../log/log-entry.js";
import { loggedRequests } from "../log/logged-requests.js";
import { compareRank, describeMock, type Mock, reads } from "../mocks/mock.js";
import { MockBatch } from "../mocks/mock-batch.js";
import type { MockSpec } from "../mocks/mock-spec.js";
import { isFor, matchesCall, type Occasion } from "../selection/eligibility.js";
import { judge } from "../selection/near-misses.js";
import type { Workspace } from "../workspaces/workspace.js";
import type { Engine } from "./engine.js";

const CallPreview = Type.Object({
  request_id: Type.String(),
  takes: Type.Union([Type.Literal("yes"), Type.Literal("no"), Type.Literal("maybe")]),
  reason: Type.Optional(Type.String({ description: "Why not, or what it depends on." })),
  failures: Type.Optional(Type.Array(FailureView)),
});
type Outlook = Omit<Static<typeof CallPreview>, "request_id">;

export const MockPreview = Type.Object({
  calls: Type.Array(CallPreview, { description: "The latest calls of its method, newest first." }),
  warnings: Warnings,
});
export type MockPreview = Static<typeof MockPreview>;

const CALLS_PREVIEWED = 20;
/** With a seed, chance counts as state, and so is not drawn here. */
const SEED = 0;

/** Throws as saving the mock would. It changes nothing. */
export async function previewMock(
  { workspaces, log, limits }: Engine,
  workspaceId: string,
  { spec, spellings }: { spec: MockSpec; spellings: Spellings | undefined },
  replaces: string | undefined,
): Promise<MockPreview> {
  const workspace = await workspaces.get(workspaceId);
  const { mocks, catalog, timeShare } = workspace;
  const warnings: Warning[] = [];
  const origin = { spellings, warn: (message: string, pointer?: string) => warnings.push({ message, pointer }) };
  const batch = new MockBatch(mocks, catalog, limits);
  const draft = await timeShare.run(() =>
    replaces === undefined ? batch.add(spec, "", origin) : batch.replace(mocks.find(replaces), spec, origin),
  );
  const calls: MockPreview["calls"] = [];
  for await (const stored of (await log.read(workspace.id, {})).entries) {
    const { method } = stored.summary();
    if (![method, ...(draft.protocol.wildcardsOver?.(method) ?? [])].includes(draft.spec.method)) continue;
    const entry = await stored.parse();
    const outlook = await timeShare.run(() => outlookOf(draft, entry, workspace, limits));
    if (calls.push({ request_id: stored.requestId, ...outlook }) === CALLS_PREVIEWED) break;
  }
  return { calls, warnings: forReply(warnings) };
}

function outlookOf(draft: Mock, entry: LogEntry, workspace: Workspace, limits: Limits): Outlook {
  const codec = workspace.catalog.codec(entry.method);
  const { requests, isCut, isMalformed } = loggedRequests(entry, codec, limits);
  if ((isCut || isMalformed) && reads(draft, "readsRequest"))
    return { takes: "maybe", reason: "the log does not have the whole request" };
  if (draft.matcher.usesDeadline) return { takes: "maybe", reason: "the log does not keep deadline_ms" };
  const occasion: Occasion = {
    moment: draft.spec.on_open ? "open" : "request",
    requests,
    history: requests,
    messageIndex: Math.max(0, requests.length - 1),
    deadlineMs: null,
    codec,
    metadata: entry.metadata,
    seed: SEED,
    luck: 0,
  };
  // A bidirectional call chooses a mock anew for each message.
  const isConversation = entry.kind === "bidi_stream" && !draft.spec.on_open && requests.length > 0;
  const occasions = isConversation
    ? requests.map((each, i) => ({ ...occasion, requests: [each], history: requests.slice(0, i + 1), messageIndex: i }))
    : [occasion];
  const budget = new Budget(limits);
  const outlooks = occasions.map((each) => outlookAt(each, draft, entry.method, workspace, budget));
  const first = (takes: Outlook["takes"]): Outlook | undefined => outlooks.find((each) => each.takes === takes);
  return first("yes") ?? first("maybe") ?? (outlooks.at(-1) as Outlook);
}

function outlookAt(occasion: Occasion, draft: Mock, method: string, { mocks }: Workspace, budget: Budget): Outlook {
  const { failures } = judge(draft, occasion, budget, undefined);
  if (failures[0]) return { takes: "no", reason: describeFailure(failures[0]), failures: showFailures(failures) };
  const evaluation = new Evaluation(budget);
  const rivalThat = (isWanted: (mock: Mock) => boolean): Mock | undefined =>
    mocks
      .candidatesFor(method)
      ?.best(
        occasion.requests,
        budget,
        (mock) =>
          mock.id !== draft.id &&
          compareRank(mock, draft) > 0 &&
          isWanted(mock) &&
          isFor(mock, occasion) &&
          matchesCall(mock, occasion, evaluation),
      );
  const certain = rivalThat((mock) => !mayPass(mock));
  if (certain) return { takes: "no", reason: `it matches, but is outranked by ${describeMock(certain)}` };
  if (mayPass(draft)) return { takes: "maybe", reason: "it matches, if state and chance allow" };
  const possible = rivalThat(mayPass);
  if (!possible) return { takes: "yes" };
  return { takes: "maybe", reason: `${describeMock(possible)} outranks it while state and chance allow` };
}

/** Whether it can match a call and still leave it to the next mock. */
function mayPass({ spec, matcher }: Mock): boolean {
  return (spec.times ?? spec.probability ?? spec.scenario?.state) !== undefined || matcher.needsState;
}
