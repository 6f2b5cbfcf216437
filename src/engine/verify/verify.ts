import { setTimeout as sleep } from "node:timers/promises";
import { Budget } from "../budget.js";
import type { CallLog } from "../calls/call-log.js";
import type { LogEntry } from "../calls/log-entry.js";
import { checkPart, invalid } from "../errors.js";
import { enforce, type Limits } from "../limits.js";
import { describeFailure, distanceOf, showFailures } from "../matching/failures.js";
import { mapInSlices } from "../scheduling.js";
import type { Workspace } from "../workspaces/workspace.js";
import { CallCheck } from "./call-check.js";
import type { CallPattern, CountSpec, Verification, VerifySpec } from "./verify-spec.js";

const NEAR_MISSES_KEPT = 3;
const CALLS_WORTH_OF_STEPS = 10;
const FIRST_WAIT_MS = 10;
const LONGEST_WAIT_MS = 250;

/** One look at the log. `final` means that waiting cannot turn a failure into a success. */
type Attempt = () => Promise<Verification & { final?: boolean }>;

/** Checks the log against an expectation, again and again until it holds, the time is up or `signal` aborts. */
export async function verify(
  spec: VerifySpec,
  workspace: Workspace,
  log: CallLog,
  limits: Limits,
  signal: AbortSignal,
): Promise<Verification> {
  const { timeout_ms: timeoutMs = 0 } = spec;
  enforce(limits, "maxDelayMs", timeoutMs, "timeout_ms is", { pointer: "/timeout_ms" });
  const verifier = new Verifier(workspace, log, limits);
  const attempt = "in_order" in spec ? verifier.inOrder(spec.in_order) : verifier.counted(spec, spec.count);
  const deadline = performance.now() + timeoutMs;
  for (let waitMs = FIRST_WAIT_MS; ; waitMs = Math.min(waitMs * 1.5, LONGEST_WAIT_MS)) {
    const { final, ...result } = await attempt();
    const leftMs = deadline - performance.now();
    if (result.ok || final || leftMs <= 0 || signal.aborted || workspace.expired) return result;
    await sleep(Math.min(waitMs, leftMs));
  }
}

class Verifier {
  constructor(
    private readonly workspace: Workspace,
    private readonly log: CallLog,
    private readonly limits: Limits,
  ) {}

  counted(pattern: CallPattern, count: CountSpec = { at_least: 1 }): Attempt {
    const { least, most, phrase } = boundsOf(count);
    const check = new CallCheck(pattern, this.workspace, this.limits);
    return async () => {
      const { entries, dropped } = await this.log.entries(this.workspace.id, check.method);
      const budget = new Budget(this.limits, CALLS_WORTH_OF_STEPS);
      const matches = await mapInSlices(entries, (entry) => check.failuresOf(entry, budget).length === 0);
      const others = entries.filter((_, index) => !matches[index]);
      const found = entries.length - others.length;
      const unknown = dropped + others.filter((entry) => check.cannotJudge(entry)).length;
      if (found >= least && found + unknown <= most) return { ok: true, count: found };
      const uncertain = unknown > 0 && found <= most && found + unknown >= least;
      const nearest = found >= least ? [] : others.length > 0 ? others : await this.callsOfOtherMethods(check);
      const result = await this.failure(
        found,
        `Expected ${phrase} of ${check.method}, but found ${found}`,
        uncertain,
        check,
        nearest,
      );
      return { ...result, final: found >= least };
    };
  }

  inOrder(patterns: readonly CallPattern[]): Attempt {
    const checks = patterns.map((pattern, index) =>
      checkPart("invalid_request", `/in_order/${index}`, () => new CallCheck(pattern, this.workspace, this.limits)),
    );
    return async () => {
      const { entries, dropped } = await this.log.entries(this.workspace.id);
      const budget = new Budget(this.limits, CALLS_WORTH_OF_STEPS);
      let found = 0;
      let next = 0;
      await mapInSlices(entries, (entry, index) => {
        if (checks[found]?.failuresOf(entry, budget).length === 0) [found, next] = [found + 1, index + 1];
      });
      const missing = checks[found];
      if (!missing) return { ok: true, count: found };
      const uncertain = dropped > 0 || entries.some((entry) => missing.cannotJudge(entry));
      const message = `Found no call of ${missing.method} for step ${found + 1} of ${checks.length}${found > 0 ? ` after the call for step ${found}` : ""}`;
      return this.failure(found, message, uncertain, missing, entries.slice(next));
    };
  }

  private async callsOfOtherMethods(check: CallCheck): Promise<LogEntry[]> {
    return (await this.log.entries(this.workspace.id, undefined, 100)).entries.filter(
      ({ method }) => method !== check.method,
    );
  }

  private async failure(
    count: number,
    message: string,
    uncertain: boolean,
    check: CallCheck,
    others: readonly LogEntry[],
  ): Promise<Verification> {
    const budget = new Budget(this.limits, CALLS_WORTH_OF_STEPS);
    const judged = await mapInSlices(others.toReversed(), (entry) => {
      const failures = check.failuresOf(entry, budget);
      // Any call of the right method is nearer than one of another.
      return { entry, failures, distance: distanceOf(failures) + (entry.method === check.method ? 0 : 1000) };
    });
    const near_misses = judged
      .sort((left, right) => left.distance - right.distance)
      .slice(0, NEAR_MISSES_KEPT)
      .flatMap(({ entry: { request_id, method }, failures }) =>
        failures[0]
          ? { request_id, method, reason: describeFailure(failures[0]), failures: showFailures(failures) }
          : [],
      );
    if (!uncertain) return { ok: false, count, message, near_misses };
    const doubt =
      "The answer is uncertain, because the log has dropped or cut calls (--max-log-calls, --max-log-bytes, --max-logged-message-bytes)";
    return { ok: false, count, message: `${message}. ${doubt}`, uncertain, near_misses };
  }
}

function boundsOf({ exactly, at_least, at_most }: CountSpec): { least: number; most: number; phrase: string } {
  const [least, most] = [exactly ?? at_least ?? 0, exactly ?? at_most ?? Number.POSITIVE_INFINITY];
  if ((exactly === undefined) === (at_least === undefined && at_most === undefined) || least > most) {
    throw invalid("count takes exactly, or else at_least, at_most or both in that order", "/count");
  }
  const bounds = Object.entries({ exactly, "at least": at_least, "at most": at_most }).filter(
    ([, bound]) => bound !== undefined,
  );
  return {
    least,
    most,
    phrase: `${bounds.map((bound) => bound.join(" ")).join(" and ")} ${bounds.at(-1)?.[1] === 1 ? "call" : "calls"}`,
  };
}
