import { Budget } from "../budget.js";
import { missMessage } from "../calls/miss.js";
import type { Limits } from "../limits.js";
import { compareRank, exactness } from "../mocks/mock.js";
import { mapInSlices } from "../scheduling.js";
import type { StateStore } from "../workspaces/state.js";
import type { Workspace } from "../workspaces/workspace.js";
import { isStateful, type Occasion, stateNeeds } from "./eligibility.js";
import { byCloseness, judge, type ShownVerdict, showVerdict, type Verdict } from "./near-misses.js";

export interface Explanation {
  mock_id: string | null;
  /** What the caller would be told, if no mock would answer. */
  message?: string;
  /** The winner, those it outranks, and then the others, nearest first. */
  candidates: ShownVerdict[];
}

const MAX_CANDIDATES_SHOWN = 50;
/** A call skips most mocks by their index; an explanation looks at every one. */
const CALLS_WORTH_OF_STEPS = 10;

/** Who would answer a call, and why the others would not. It changes nothing. */
export async function explain(
  workspace: Workspace,
  method: string,
  occasion: Occasion,
  states: StateStore,
  limits: Limits,
): Promise<Explanation> {
  const mocks = [...(workspace.mocks.candidatesFor(method)?.all ?? [])];
  const state = await states.read(workspace.id, stateNeeds(mocks.filter((mock) => isStateful(mock, occasion.seed))));
  const budget = new Budget(limits, CALLS_WORTH_OF_STEPS);
  const verdicts = await mapInSlices(mocks, (mock) => judge(mock, occasion, budget.forOneCall(), state));
  const [winner, ...outranked] = verdicts
    .filter(({ failures }) => failures.length === 0)
    .sort((left, right) => compareRank(right.mock, left.mock));
  const misses = verdicts.filter(({ failures }) => failures.length > 0).sort(byCloseness);
  const ranked = winner ? [winner, ...outranked.map((verdict) => outrankedBy(winner, verdict)), ...misses] : misses;
  const candidates = ranked.slice(0, MAX_CANDIDATES_SHOWN).map(showVerdict);
  return winner
    ? { mock_id: winner.mock.id, candidates }
    : { mock_id: null, message: missMessage(workspace, method, misses), candidates };
}

function outrankedBy(winner: Verdict, loser: Verdict): Verdict {
  const [ours, theirs] = [loser.mock, winner.mock];
  let path = "created_at";
  if (ours.matcher.weight !== theirs.matcher.weight) path = "conditions";
  if (exactness(ours) !== exactness(theirs)) path = "method";
  if (ours.priority !== theirs.priority) path = "priority";
  return { ...loser, failures: [{ path, operator: "outranked", expected: ours.id, actual: theirs.id }] };
}
