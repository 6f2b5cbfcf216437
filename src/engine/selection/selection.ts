import type { Budget } from "../../base/budget.js";
import { Evaluation } from "../conditions/condition.js";
import type { Candidates } from "../mocks/candidates.js";
import { compareRank, type Mock } from "../mocks/mock.js";
import { isFor, isStateful, matchesCall, matchesState, type Occasion } from "./eligibility.js";
import type { MockCounters, State } from "./state.js";

/** Who may answer, as far as the call alone can tell. */
export interface Shortlist {
  /** Stateful mocks that match and outrank `plain`, best first. Only if there are any must state be read. */
  readonly contenders: readonly Mock[];
  /** The best match that needs no state. */
  readonly plain: Mock | undefined;
}

export interface Choice {
  readonly mock: Mock;
  /** With this call counted. Only a stateful mock has them. */
  readonly counters?: Readonly<MockCounters>;
}

export function shortlist(index: Candidates, occasion: Occasion, budget: Budget): Shortlist {
  const evaluation = new Evaluation(budget);
  const stateful: Mock[] = [];
  const plain = index.best(occasion.requests, budget, (mock) => {
    if (!isFor(mock, occasion) || !matchesCall(mock, occasion, evaluation)) return false;
    if (!isStateful(mock, occasion.seed)) return true;
    stateful.push(mock);
    return false;
  });
  if (stateful.length === 0) return { contenders: stateful, plain };
  const contenders = [...new Set(stateful)].filter((mock) => !plain || compareRank(mock, plain) > 0);
  return { contenders: contenders.sort((left, right) => compareRank(right, left)), plain };
}

/**
 * Picks the first contender that the state allows, and moves the state on. If there is none, `onNone` sees the state
 * as it was.
 */
export function chooseStateful(
  contenders: readonly Mock[],
  occasion: Occasion,
  budget: Budget,
  state: State,
  onNone: () => void,
): Choice | undefined {
  const evaluation = new Evaluation(budget);
  const drawn: Mock[] = [];
  const mock = contenders.find((each) => matchesState(each, occasion, evaluation, state, () => drawn.push(each)));
  if (!mock) onNone();
  const countersOf = ({ id }: Mock): MockCounters => state.counters.get(id) as MockCounters;
  for (const each of drawn) countersOf(each).draws++;
  if (!mock) return undefined;
  const counters = countersOf(mock);
  counters.calls++;
  counters.uses++;
  const { scenario } = mock.spec;
  if (scenario?.next !== undefined) state.scenarios.set(scenario.name, scenario.next);
  return { mock, counters: { ...counters } };
}
