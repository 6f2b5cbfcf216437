import type { Budget } from "../../base/budget.js";
import { type Random, seededRandom } from "../../base/random.js";
import type { ExpressionInput } from "../cel/expression.js";
import { Evaluation } from "../conditions/condition.js";
import type { Candidates } from "../mocks/candidates.js";
import { compareRank, type Mock } from "../mocks/mock.js";
import { isFor, isStateful, matchesCall, matchesState, type Occasion } from "./eligibility.js";
import type { Counts, MockCounters } from "./state.js";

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
  readonly counters?: Readonly<Omit<MockCounters, "draws">>;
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

/** A contender that the state allows, if there is one, and what taking it would do to the state. */
export interface Picked {
  readonly choice: Required<Choice> | undefined;
  /** Those whose seeded probability was tried. */
  readonly drawn: readonly Mock[];
}

/** Takes the first contender that the state allows. It changes nothing. */
export function pickStateful(contenders: readonly Mock[], occasion: Occasion, budget: Budget, state: Counts): Picked {
  const evaluation = new Evaluation(budget);
  const drawn: Mock[] = [];
  const mock = contenders.find((each) => matchesState(each, occasion, evaluation, state, () => drawn.push(each)));
  return { choice: mock && choiceOf(mock, state), drawn };
}

/** For a stateful mock that `state` holds. */
export function choiceOf(mock: Mock, state: Counts): Required<Choice> {
  const { calls, uses } = state.counters.get(mock.id) as MockCounters;
  return { mock, counters: { calls: calls + 1, uses: uses + 1 } };
}

export function moveOn(state: Counts, { choice, drawn }: Picked): void {
  const countersOf = ({ id }: Mock): MockCounters => state.counters.get(id) as MockCounters;
  for (const each of drawn) countersOf(each).draws++;
  if (!choice) return;
  Object.assign(countersOf(choice.mock), choice.counters);
  const { scenario } = choice.mock.spec;
  if (scenario?.next !== undefined) state.scenarios.set(scenario.name, scenario.next);
}

/** What the expressions of a chosen mock see. */
export function inputOf(choice: Choice, occasion: Occasion, budget: Budget): ExpressionInput {
  return choice.mock.matcher.inputFor(occasion, choice.counters?.calls ?? 1, budget, randomOf(choice, occasion));
}

export function randomOf({ mock, counters }: Choice, { seed }: Occasion): Random {
  return seed === null ? Math.random : seededRandom("reply", seed, mock.position, counters?.uses ?? 1);
}
