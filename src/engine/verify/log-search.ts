// Looks through a log for the calls that patterns mean, and notes what it cannot know.
import { Budget } from "../../base/budget.js";
import type { Limits } from "../../base/limits.js";
import { Pacer } from "../../base/scheduling.js";
import type { Failure } from "../conditions/condition.js";
import { describeFailure, distanceOf, showFailures } from "../conditions/failures.js";
import type { CallLog } from "../log/call-log.js";
import type { LogEntry } from "../log/log-entry.js";
import type { CallCheck } from "./call-check.js";
import type { Verification } from "./verify-spec.js";

const NEAR_MISSES_KEPT = 3;
const CALLS_WORTH_OF_STEPS = 10;

import type { Doubt } from "./doubts.js";

/** The request ids of one pattern's calls, newest first. */
export interface Matches {
  readonly certain: string[];
  /** Those that are certain, and those that the log cannot judge. */
  readonly possible: string[];
  /** Whether the log has any call of its method. */
  hasCalls: boolean;
}

export interface Search {
  readonly matches: readonly Matches[];
  /** How many calls, of any method, the log may lack altogether. */
  readonly missing: number;
  readonly doubts: ReadonlySet<Doubt>;
}

/** A call that was open at a reset is a call since then only once it sends again. */
const isLeftOver = ({ before_reset, request, request_count }: LogEntry): boolean =>
  before_reset === true && (request_count ?? (request === null ? 0 : 1)) === 0;

export class LogSearch {
  private readonly pacer = new Pacer();

  constructor(
    private readonly workspaceId: string,
    private readonly log: CallLog,
    private readonly limits: Limits,
  ) {}

  async find(checks: readonly CallCheck[]): Promise<Search> {
    const matches = checks.map((): Matches => ({ certain: [], possible: [], hasCalls: false }));
    const doubts = new Set<Doubt>();
    const budget = new Budget(this.limits, CALLS_WORTH_OF_STEPS);
    const { entries, hasGap, dropped } = await this.log.read(this.workspaceId, {
      methods: checks.map(({ method }) => method),
    });
    for await (const stored of entries) {
      const { method, before_reset } = stored.summary();
      const needsEntry = before_reset || checks.some((check) => check.method === method && !check.isMethodAlone);
      const entry = needsEntry ? await stored.parse() : undefined;
      if (entry && isLeftOver(entry)) continue;
      for (const [index, check] of checks.entries()) {
        if (check.method !== method) continue;
        const found = matches[index] as Matches;
        const verdict = !entry || check.judge(entry, hasGap, budget.forOneCall());
        found.hasCalls = true;
        if (verdict === true) found.certain.push(stored.requestId);
        if (verdict !== false) found.possible.push(stored.requestId);
        if (typeof verdict === "string") doubts.add(verdict);
        await this.pacer.rest();
      }
    }
    const droppedCalls = await dropped();
    if (droppedCalls > 0) doubts.add("dropped");
    if (hasGap) doubts.add("gap");
    return { matches, doubts, missing: hasGap ? Number.POSITIVE_INFINITY : droppedCalls };
  }

  /** The calls after a request id that came nearest: those of the right method, or of others if there are none. */
  async nearestCalls(check: CallCheck, afterId: string): Promise<Verification["near_misses"]> {
    const budget = new Budget(this.limits, CALLS_WORTH_OF_STEPS);
    let nearest: { distance: number; shown: NonNullable<Verification["near_misses"]>[number] }[] = [];
    for (const methods of [[check.method], undefined]) {
      const { entries, hasGap } = await this.log.read(this.workspaceId, { methods });
      for await (const stored of entries) {
        if (stored.requestId <= afterId) break;
        const { method } = stored.summary();
        const failures: Failure[] = [];
        if (method !== check.method)
          failures.push({ path: "method", operator: "$eq", expected: check.method, actual: method });
        else if (!methods || check.judge(await stored.parse(), hasGap, budget.forOneCall(), failures) !== false)
          continue;
        const distance = distanceOf(failures);
        await this.pacer.rest();
        if (distance >= (nearest[NEAR_MISSES_KEPT - 1]?.distance ?? Number.POSITIVE_INFINITY)) continue;
        const reason = describeFailure(failures[0] as Failure);
        const shown = { request_id: stored.requestId, method, reason, failures: showFailures(failures) };
        nearest = [...nearest, { distance, shown }]
          .sort((left, right) => left.distance - right.distance)
          .slice(0, NEAR_MISSES_KEPT);
      }
      if (nearest.length > 0) break;
    }
    return nearest.map(({ shown }) => shown);
  }
}
