import type { Json } from "../../base/json.js";
import { type Condition, Evaluation, type Failure } from "./condition.js";
import { gapOf } from "./gap.js";
import type { Place } from "./place.js";

/**
 * For a condition that wants a list to have an element for each of `elements`. Its reasons are those of the element
 * that comes nearest, under that element's own path, rather than two long lists side by side.
 */
export function explainedByElements({ path }: Place, condition: Condition, elements: readonly Condition[]): Condition {
  return {
    weight: condition.weight,
    holds(value, evaluation) {
      const { failures } = evaluation;
      if (!failures || !Array.isArray(value) || value.length === 0) return condition.holds(value, evaluation);
      const reasons = elements.flatMap((element) => reasonsOfNearest(element, value, path, evaluation));
      // An operator on the element itself, such as `$gt`, is said better of the whole list.
      if (reasons.some((reason) => reason.path.lastIndexOf("[") === path.length && reason.path.endsWith("]")))
        return condition.holds(value, evaluation);
      for (const reason of reasons) failures.push(reason);
      return reasons.length === 0;
    },
  };
}

/** None if some element meets the condition. */
function reasonsOfNearest(element: Condition, list: readonly Json[], path: string, evaluation: Evaluation): Failure[] {
  const { budget } = evaluation;
  const quiet = evaluation.quietly();
  if (list.some((item, index) => index >= MAX_COMPARED && element.holds(item, quiet))) return [];
  let nearest: { index: number; failures: Failure[] } | undefined;
  for (const [index, item] of list.slice(0, MAX_COMPARED).entries()) {
    const failures: Failure[] = [];
    if (element.holds(item, new Evaluation(budget, failures))) return [];
    budget.spend(STEPS_PER_COMPARISON);
    if (!nearest || compareNearness(failures, nearest.failures) < 0) nearest = { index, failures };
  }
  const within = (inner: string): string => `${path}[${nearest?.index}]${inner.slice(`${path}[]`.length)}`;
  return nearest?.failures.map((failure) => ({ ...failure, path: within(failure.path) })) ?? [];
}

const STEPS_PER_COMPARISON = 10;
/** Of a longer list, the nearest is sought among this many first elements. */
const MAX_COMPARED = 2000;

/** Fewer failures; then failures that lie deeper, since more held on the way there; then the closer value. */
function compareNearness(left: readonly Failure[], right: readonly Failure[]): number {
  const [ours, theirs] = [left[0] as Failure, right[0] as Failure];
  const depthOf = ({ path }: Failure): number => path.split(/[.[]/).length;
  return left.length - right.length || depthOf(theirs) - depthOf(ours) || gapOf(ours) - gapOf(theirs);
}
