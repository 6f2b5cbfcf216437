import { setTimeout as sleep } from "node:timers/promises";
import { checkPart, invalid } from "../../base/errors.js";
import { enforce, type Limits } from "../../base/limits.js";
import { gatherWarnings } from "../../base/warn.js";
import { forReply, type Warning } from "../../base/warning.js";
import { likelyName } from "../../base/wording.js";
import type { CallLog } from "../log/call-log.js";
import type { Workspace } from "../workspaces/workspace.js";
import { CallCheck } from "./call-check.js";
import { becauseOf } from "./doubts.js";
import { LogSearch, type Matches, type Search } from "./log-search.js";
import { verifyNoMisses } from "./no-misses.js";
import { reportWithCalls } from "./report.js";
import type { CountSpec, Verification, VerifySpec } from "./verify-spec.js";

const FIRST_WAIT_MS = 10;
const LONGEST_WAIT_MS = 250;

/** What one look at the log found. */
interface Finding {
  readonly count: number;
  /** Undefined when the expectation holds, whatever the log lacks. */
  readonly failure?: {
    readonly message: string;
    /** Whether it would hold for some content of what the log lacks. */
    readonly mayHold: boolean;
    /** The step whose calls are still wanted, after this request id. Undefined when waiting for more cannot help. */
    readonly wanted?: { readonly step: number; readonly afterId: string };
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
  if ("no_misses" in spec) return verifyNoMisses(workspace.id, log);
  const { timeout_ms: timeoutMs = 0 } = spec;
  enforce(limits, "maxDelayMs", timeoutMs, "timeout_ms is", { pointer: "/timeout_ms" });
  const placeOf = (step: number): string => ("in_order" in spec ? `/in_order/${step}` : "");
  const patternWarnings: Warning[] = [];
  const checks = gatherWarnings(
    (message, pointer) => patternWarnings.push({ message, pointer }),
    () =>
      ("in_order" in spec ? spec.in_order : [spec]).map((pattern, step) =>
        checkPart("invalid_request", placeOf(step), () => new CallCheck(pattern, workspace.catalog, limits)),
      ),
  );
  const judge = "in_order" in spec ? inOrder(checks) : counted(checks[0] as CallCheck, spec.count);
  const searcher = new LogSearch(workspace.id, log, limits);
  const deadline = performance.now() + timeoutMs;
  for (let waitMs = FIRST_WAIT_MS; ; waitMs = Math.min(waitMs * 1.5, LONGEST_WAIT_MS)) {
    const search = await searcher.find(checks);
    const misspellings = checks.flatMap(({ method }, step) =>
      search.matches[step]?.hasCalls ? [] : checkSpelling(method, workspace, `${placeOf(step)}/method`),
    );
    const { count, failure } = judge(search);
    const found = { count, warnings: forReply([...patternWarnings, ...misspellings]) };
    if (!failure) return { ok: true, ...found };
    const { message, mayHold, wanted } = failure;
    const leftMs = deadline - performance.now();
    if (!wanted || leftMs <= 0 || signal.aborted) {
      const near_misses = wanted ? await searcher.nearestCalls(checks[wanted.step] as CallCheck, wanted.afterId) : [];
      const words = mayHold ? `${message}. ${becauseOf(search.doubts)}` : message;
      const report = reportWithCalls(words, near_misses);
      return { ok: false, ...found, message: words, report, uncertain: mayHold || undefined, near_misses };
    }
    await sleep(Math.min(waitMs, leftMs));
  }
}

/** For a method that nobody has called: "never called" would be true of any misspelling. */
function checkSpelling(
  method: string,
  { catalog, mocks }: Workspace,
  pointer: string,
): { message: string; pointer: string }[] {
  if (mocks.forMethod(method)) return [];
  catalog.checkDeclared(method, pointer);
  if (catalog.codec(method).kind) return [];
  const likely = likelyName(method, catalog.methods());
  return likely ? [{ message: `No schema, mock or call has ${method}; did you mean ${likely}?`, pointer }] : [];
}

function counted({ method }: CallCheck, spec: CountSpec = { at_least: 1 }): (search: Search) => Finding {
  const { least, most, phrase } = boundsOf(spec);
  return ({ matches, missing }) => {
    const { certain, possible } = matches[0] as Matches;
    const count = certain.length;
    const mostPossible = possible.length + missing;
    if (count >= least && mostPossible <= most) return { count };
    const mayHold = count <= most && mostPossible >= least;
    const wanted = count < least ? { step: 0, afterId: "" } : undefined;
    return { count, failure: { message: `Expected ${phrase} of ${method}, but found ${count}`, mayHold, wanted } };
  };
}

function inOrder(checks: readonly CallCheck[]): (search: Search) => Finding {
  /** The earliest call for each step in turn, as far as there is one. */
  function chainOf(steps: readonly (readonly string[])[]): string[] {
    const chain: string[] = [];
    for (const ids of steps) {
      const next = ids.findLast((id) => id > (chain.at(-1) ?? ""));
      if (next === undefined) break;
      chain.push(next);
    }
    return chain;
  }
  return ({ matches, missing }) => {
    const chain = chainOf(matches.map(({ certain }) => certain));
    const count = chain.length;
    if (count === checks.length) return { count };
    const after = count > 0 ? ` after the call for step ${count}` : "";
    const message = `Found no call of ${checks[count]?.method} for step ${count + 1} of ${checks.length}${after}`;
    const mayHold = missing > 0 || chainOf(matches.map(({ possible }) => possible)).length === checks.length;
    return { count, failure: { message, mayHold, wanted: { step: count, afterId: chain.at(-1) ?? "" } } };
  };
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
