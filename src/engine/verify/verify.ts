import { setTimeout as sleep } from "node:timers/promises";
import { Budget } from "../budget.js";
import type { CallLog } from "../calls/call-log.js";
import type { LogEntry } from "../calls/log-entry.js";
import { checkPart, invalid } from "../errors.js";
import { enforce, type Limits } from "../limits.js";
import type { Failure } from "../matching/condition.js";
import { describeFailure, distanceOf, showFailures } from "../matching/failures.js";
import type { Workspace } from "../workspaces/workspace.js";
import { CallCheck } from "./call-check.js";
import type { CallPattern, CountSpec, Verification, VerifySpec } from "./verify-spec.js";

const NEAR_MISSES_KEPT = 3;
const CALLS_WORTH_OF_STEPS = 10;
const FIRST_WAIT_MS = 10;
const LONGEST_WAIT_MS = 250;
const DOUBT =
  "The answer is uncertain, because the log has dropped or cut calls (--max-log-calls, --max-log-bytes, --max-logged-message-bytes)";

/** What one look at the log found. */
interface Finding {
  readonly count: number;
  /** Undefined when the expectation holds. */
  readonly failure?: {
    readonly message: string;
    readonly uncertain: boolean;
    /** The calls that are still wanted, after this request id. Undefined when waiting for more cannot help. */
    readonly wanted?: { readonly check: CallCheck; readonly afterId: string };
  };
}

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
  const look = "in_order" in spec ? verifier.inOrder(spec.in_order) : verifier.counted(spec, spec.count);
  const deadline = performance.now() + timeoutMs;
  for (let waitMs = FIRST_WAIT_MS; ; waitMs = Math.min(waitMs * 1.5, LONGEST_WAIT_MS)) {
    const { count, failure } = await look();
    if (!failure) return { ok: true, count };
    const { message, uncertain, wanted } = failure;
    const leftMs = deadline - performance.now();
    if (!wanted || leftMs <= 0 || signal.aborted) {
      const near_misses = wanted ? await verifier.nearestCalls(wanted.check, wanted.afterId) : [];
      return {
        ok: false,
        count,
        ...(uncertain ? { message: `${message}. ${DOUBT}`, uncertain } : { message }),
        near_misses,
      };
    }
    await sleep(Math.min(waitMs, leftMs));
  }
}

class Verifier {
  constructor(
    private readonly workspace: Workspace,
    private readonly log: CallLog,
    private readonly limits: Limits,
  ) {}

  counted(pattern: CallPattern, spec: CountSpec = { at_least: 1 }): () => Promise<Finding> {
    const { least, most, phrase } = boundsOf(spec);
    const check = new CallCheck(pattern, this.workspace, this.limits);
    return async () => {
      let [count, unknown] = [0, 0];
      const dropped = await this.scan(check.method, (entry, budget) => {
        if (check.failuresOf(entry, budget).length === 0) count++;
        else if (check.cannotJudge(entry)) unknown++;
      });
      const mostPossible = count + unknown + dropped;
      if (count >= least && mostPossible <= most) return { count };
      const uncertain = mostPossible > count && count <= most && mostPossible >= least;
      const wanted = count < least ? { check, afterId: "" } : undefined;
      return {
        count,
        failure: { message: `Expected ${phrase} of ${check.method}, but found ${count}`, uncertain, wanted },
      };
    };
  }

  inOrder(patterns: readonly CallPattern[]): () => Promise<Finding> {
    const checks = patterns.map((pattern, index) =>
      checkPart("invalid_request", `/in_order/${index}`, () => new CallCheck(pattern, this.workspace, this.limits)),
    );
    return async () => {
      const steps = checks.map((check) => ({ check, ids: [] as string[], hasUnknown: false }));
      const dropped = await this.scan(undefined, (entry, budget) => {
        for (const step of steps.filter(({ check }) => check.method === entry.method)) {
          if (step.check.failuresOf(entry, budget).length === 0) step.ids.push(entry.request_id);
          else step.hasUnknown ||= step.check.cannotJudge(entry);
        }
      });
      let afterId = "";
      for (const [count, { check, ids, hasUnknown }] of steps.entries()) {
        const next = ids.sort().find((id) => id > afterId);
        if (next === undefined) {
          const message = `Found no call of ${check.method} for step ${count + 1} of ${steps.length}${count > 0 ? ` after the call for step ${count}` : ""}`;
          return { count, failure: { message, uncertain: dropped > 0 || hasUnknown, wanted: { check, afterId } } };
        }
        afterId = next;
      }
      return { count: steps.length };
    };
  }

  /** Those of the right method; of other methods only if there are none. */
  async nearestCalls(check: CallCheck, afterId: string): Promise<Verification["near_misses"]> {
    let nearest: { request_id: string; method: string; failures: Failure[]; distance: number }[] = [];
    const consider = (entry: LogEntry, budget: Budget): void => {
      const { request_id, method } = entry;
      const failures = request_id > afterId ? check.failuresOf(entry, budget) : [];
      if (failures.length === 0) return;
      nearest = [...nearest, { request_id, method, failures, distance: distanceOf(failures) }]
        .sort((left, right) => left.distance - right.distance || (left.request_id < right.request_id ? 1 : -1))
        .slice(0, NEAR_MISSES_KEPT);
    };
    await this.scan(check.method, consider);
    if (nearest.length === 0) await this.scan(undefined, consider);
    return nearest.map(({ request_id, method, failures }) => ({
      request_id,
      method,
      reason: describeFailure(failures[0] as Failure),
      failures: showFailures(failures),
    }));
  }

  private scan(method: string | undefined, visit: (entry: LogEntry, budget: Budget) => void): Promise<number> {
    const budget = new Budget(this.limits, CALLS_WORTH_OF_STEPS);
    return this.log.scan(this.workspace.id, method, (entry) => visit(entry, budget));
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
