// Whether one mock may answer one call. Selection, near misses and explain all ask here, so they cannot disagree.

import { seededRandom } from "../../base/random.js";
import type { CallFacts } from "../cel/expression.js";
import type { Evaluation } from "../conditions/condition.js";
import { actsOnData, type Mock, reads } from "../mocks/mock.js";
import { START_STATE } from "../mocks/mock-spec.js";
import { emulationOf, type MethodCodec } from "../protocol/codec.js";
import type { Counts, StateNeeds } from "./state.js";

/** A moment in a call at which a mock is chosen. */
export interface Occasion extends CallFacts {
  /** `open`: a bidirectional call has begun. `unreadable`: what came could not be decoded. */
  readonly moment: "open" | "request" | "unreadable";
  readonly codec: MethodCodec;
  readonly seed: number | null;
  /** Without a seed, chance is drawn from this, so that asking twice about one occasion gives one answer. */
  readonly luck: number;
}

/** Whether a mock is of the sort that can answer at this moment, whatever its conditions. */
export function isFor(mock: Mock, { moment }: Occasion): boolean {
  if ((mock.spec.on_open ?? false) !== (moment === "open")) return false;
  return moment !== "unreadable" || (mock.replies.answersUnreadable === true && !reads(mock, "readsRequest"));
}

/** Whether choosing this mock, or its reply, depends on earlier calls. */
export function isStateful(mock: Mock, seed: number | null): boolean {
  const { spec, matcher, replies } = mock;
  if (spec.times !== undefined || spec.sequence || spec.scenario) return true;
  if (matcher.needsState || replies.usesCallCount || actsOnData(mock)) return true;
  return seed !== null && (spec.probability !== undefined || replies.usesChance === true);
}

export function stateNeeds(mocks: readonly Mock[]): StateNeeds {
  return { mockIds: mocks.map(({ id }) => id), scenarios: mocks.flatMap(({ spec }) => spec.scenario?.name ?? []) };
}

/** All that the call alone decides. */
export function matchesCall(mock: Mock, occasion: Occasion, evaluation: Evaluation): boolean {
  if (mock.spec.disabled) {
    evaluation.fail("disabled", "disabled", false, true);
    // It is a near miss only if it would have matched.
    if (evaluation.failures) mock.matcher.holds(occasion, evaluation);
    return false;
  }
  if (mock.replies.isGenerated && !occasion.codec.generate)
    return evaluation.fail("generate", "generate", true, undefined);
  if (mock.replies.isEmulated) {
    const emulation = emulationOf(occasion.codec);
    if ("whyNot" in emulation) return evaluation.fail("emulate", "emulate", true, emulation.whyNot);
  }
  if (!mock.matcher.holds(occasion, evaluation)) return false;
  return occasion.seed !== null || isLucky(mock, occasion.luck, 0, evaluation);
}

/** All that earlier calls decide, for a stateful mock. `onDraw` hears that its seeded probability was tried. */
export function matchesState(
  mock: Mock,
  occasion: Occasion,
  evaluation: Evaluation,
  state: Counts,
  onDraw?: () => void,
): boolean {
  const counters = state.counters.get(mock.id);
  // It was deleted a moment ago.
  if (!counters) return evaluation.fail("mock_id", "deleted", mock.id, undefined);
  const { times, scenario, probability } = mock.spec;
  if (times !== undefined && counters.uses >= times) return evaluation.fail("times", "times", times, counters.uses);
  if (scenario?.state !== undefined) {
    const current = state.scenarios.get(scenario.name) ?? START_STATE;
    if (current !== scenario.state) return evaluation.fail(scenario.name, "scenario", scenario.state, current);
  }
  if (!mock.matcher.holdsInState(occasion, counters.calls, evaluation)) return false;
  if (occasion.seed === null || probability === undefined) return true;
  const lucky = isLucky(mock, occasion.seed, counters.draws, evaluation);
  onDraw?.();
  return lucky;
}

function isLucky(
  { spec: { probability }, position }: Mock,
  seed: number,
  draws: number,
  evaluation: Evaluation,
): boolean {
  if (probability === undefined) return true;
  evaluation.budget.spend(100);
  const roll = seededRandom("probability", seed, position, draws)();
  return roll < probability || evaluation.fail("probability", "probability", probability, roll);
}
