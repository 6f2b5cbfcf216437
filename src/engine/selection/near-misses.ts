import { type Static, Type } from "@sinclair/typebox";
import type { Budget } from "../../base/budget.js";
import { Evaluation, type Failure } from "../conditions/condition.js";
import { describeFailure, distanceOf, FailureView, showFailures } from "../conditions/failures.js";
import type { Candidates } from "../mocks/candidates.js";
import { compareRank, type Mock } from "../mocks/mock.js";
import { isFor, isStateful, matchesCall, matchesState, type Occasion } from "./eligibility.js";
import type { Counts } from "./state.js";

/** A mock with the reasons why it may not answer; none if it may. */
export interface Verdict {
  readonly mock: Mock;
  readonly failures: readonly Failure[];
  readonly distance: number;
}

const NEAR_MISSES_KEPT = 3;
const MAX_MOCKS_COMPARED = 200;

/** `state` must hold the mock if it is stateful and matches the call. */
export function judge(mock: Mock, occasion: Occasion, budget: Budget, state: Counts | undefined): Verdict {
  const failures: Failure[] = [];
  const evaluation = new Evaluation(budget, failures);
  if (!isFor(mock, occasion)) evaluation.fail("on_open", "on_open", false, true);
  else if (matchesCall(mock, occasion, evaluation) && state && isStateful(mock, occasion.seed)) {
    matchesState(mock, occasion, evaluation, state);
  }
  return { mock, failures, distance: distanceOf(failures) };
}

/** Fewest failures first; then the mock of which more held; then the closer value. */
export function byCloseness(left: Verdict, right: Verdict): number {
  return (
    Math.ceil(left.distance) - Math.ceil(right.distance) ||
    right.mock.matcher.weight - left.mock.matcher.weight ||
    left.distance - right.distance ||
    compareRank(right.mock, left.mock)
  );
}

/** The mocks that came closest to answering, nearest first. `contenders` are those that only state held back. */
export function findNearMisses(
  index: Candidates,
  occasion: Occasion,
  budget: Budget,
  contenders: readonly Mock[],
  state?: Counts,
): Verdict[] {
  const compared = new Set(contenders.slice(0, NEAR_MISSES_KEPT));
  for (const mock of index.nearby(occasion.requests[0] ?? null)) {
    if (isFor(mock, occasion) && compared.add(mock).size >= MAX_MOCKS_COMPARED) break;
  }
  return Array.from(compared, (mock) => judge(mock, occasion, budget, state))
    .sort(byCloseness)
    .slice(0, NEAR_MISSES_KEPT);
}

export const VerdictView = Type.Object({
  mock_id: Type.String(),
  name: Type.Optional(Type.String()),
  reason: Type.Optional(Type.String({ description: "The first failure, in words." })),
  failures: Type.Array(FailureView),
});
export type VerdictView = Static<typeof VerdictView>;

export function showVerdict({ mock, failures }: Verdict): VerdictView {
  const [first] = failures;
  return {
    mock_id: mock.id,
    name: mock.spec.name,
    reason: first && describeFailure(first),
    failures: showFailures(failures),
  };
}
