// GripMock 3's order among stubs, as a mock's priority.
import type { Json } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import type { StubContext } from "../dialect/context.js";
import { excludeEachOther } from "../dialect/overlap.js";
import { fixed, headerScore, type Score, sum } from "./v3-score.js";
import { highestOf, type Specificity } from "./v3-specificity.js";
import { allEntriesOf, type Stub } from "./v3-stub.js";

const PER_SPECIFICITY = 25_000_000;
const PER_SCORE = 100;
const SCORE_PER_PRIORITY = 10;
const MAX_SPECIFICITY = 80;
/** Beyond it, a score could outweigh a step of specificity. */
const MAX_SCORE = PER_SPECIFICITY / PER_SCORE / 2;

const ownScore = ({ priority = 0 }: Stub, score: Score): Score => sum(score, fixed(SCORE_PER_PRIORITY * priority));

/** It depends on the stub alone, so that files which are imported one by one still rank rightly. */
export function priorityOf(stub: Stub, specificity: number, score: Score, context: StubContext): number {
  const { low, high } = sum(ownScore(stub, score), headerScore(stub.headers ?? {}));
  const middle = (low + high) / 2;
  if (Math.abs(middle) >= MAX_SCORE || specificity > MAX_SPECIFICITY)
    context.warn(
      "Its rank is beyond what a priority can hold, so it may win or lose against other stubs than in GripMock",
      stub.priority ? "/priority" : "",
    );
  const rank = PER_SPECIFICITY * Math.min(specificity, MAX_SPECIFICITY) + Math.round(PER_SCORE * middle);
  return Math.max(-(2 ** 31) + PER_SPECIFICITY, Math.min(rank, 2 ** 31 - PER_SPECIFICITY));
}

/** A stub, as far as its rank goes. */
export interface Contender {
  readonly stub: Stub;
  /** What a call must meet: conditions on its metadata, and on its messages. */
  readonly conditions: { readonly metadata: Json; readonly messages: Json };
  readonly specificity: Specificity;
  readonly score: Score;
  /** Set if its mocks have one priority for all the specificities that calls can give it. */
  readonly isLevelled: boolean;
}

/** Bounds the work for a method with thousands of stubs. */
const MAX_RIVALS = 1000;
const NEGLIGIBLE = 0.005;

/** The stubs of one method so far. */
export class Rivals {
  private readonly earlier: (Contender & { headers: Score; keys: number; tieBreak: number })[] = [];

  /** Warns if no priority can keep its order with another. Gives what to add to its priority, to settle ties. */
  admit(contender: Contender, context: StubContext): number {
    const { stub, specificity } = contender;
    const blocks = [stub.headers ?? {}, stub.input ?? {}, ...(stub.inputs ?? [])];
    const own = { ...contender, headers: headerScore(stub.headers ?? {}), keys: blocks.flatMap(allEntriesOf).length };
    let [least, most] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
    let unsettled: Contender | undefined;
    for (const rival of this.earlier.slice(-MAX_RIVALS)) {
      if (specificity.sure > highestOf(rival.specificity) || rival.specificity.sure > highestOf(specificity)) continue;
      const lead = sum(
        gap(ownScore(stub, own.score), ownScore(rival.stub, rival.score)),
        headerGap(own.headers, rival.headers),
      );
      const isTied = Math.abs(lead.low) < NEGLIGIBLE && Math.abs(lead.high) < NEGLIGIBLE;
      const order = isTied ? own.keys - rival.keys || orderOfEquals(stub, rival.stub) : 0;
      const varies = (lead.low < -NEGLIGIBLE && lead.high > NEGLIGIBLE) || own.isLevelled || rival.isLevelled;
      if ((!varies && order === 0) || excludeEachOther(own.conditions, rival.conditions)) continue;
      if (order > 0) least = Math.max(least, rival.tieBreak + 1);
      if (order < 0) most = Math.min(most, rival.tieBreak - 1);
      if (varies || least > most) unsettled ??= rival;
    }
    if (unsettled) {
      const { id, input, inputs } = unsettled.stub;
      context.warn(
        `If a call matches both this stub and the one with ${id ? `the id ${id}` : quote(inputs ?? input ?? {})}, ` +
          "GripMock's choice depends on the call, and here the same one always wins; check their mocks' priorities",
        "",
      );
    }
    const tieBreak = Math.min(Math.max(0, least), most);
    this.earlier.push({ ...own, tieBreak });
    return tieBreak;
  }
}

const gap = (one: Score, other: Score): Score => ({ low: one.low - other.high, high: one.high - other.low });

/** Both stubs see the same metadata, so the one that names more of it never scores less. */
function headerGap(one: Score, other: Score): Score {
  if (one.low === other.low) return fixed(0);
  const { low, high } = gap(one, other);
  const least = one.low - other.low;
  return least > 0 ? { low: least, high } : { low, high: least };
}

/** The lowest id wins. GripMock draws one for a stub that has none; there, a stub that runs out is let go first. */
function orderOfEquals(one: Stub, other: Stub): number {
  if (one.id && other.id) return one.id.toLowerCase() < other.id.toLowerCase() ? 1 : -1;
  return Number(Boolean(one.options?.times)) - Number(Boolean(other.options?.times));
}
