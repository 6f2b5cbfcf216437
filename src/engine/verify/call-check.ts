import type { Budget } from "../budget.js";
import type { LogEntry } from "../calls/log-entry.js";
import { invalid } from "../errors.js";
import { getOwn, isJsonObject } from "../json.js";
import type { Limits } from "../limits.js";
import { Evaluation, type Failure } from "../matching/condition.js";
import { Matcher } from "../matching/matcher.js";
import { isPtagFunction, methodKey } from "../method-name.js";
import type { Workspace } from "../workspaces/workspace.js";
import type { CallPattern } from "./verify-spec.js";

/** Tests logged calls against a pattern, with the matcher that mocks use. */
export class CallCheck {
  readonly method: string;
  private readonly matcher: Matcher;

  constructor(pattern: CallPattern, { catalog }: Workspace, limits: Limits) {
    const key = methodKey(pattern.method, "/method");
    const isPtag = isPtagFunction(key);
    this.method = isPtag ? key : catalog.qualify(key);
    this.matcher = new Matcher(pattern, {
      kind: "client_stream",
      requestShape: catalog.codec(this.method).requestShape,
      isPtag,
      limits,
    });
    if (this.matcher.usesCallCount) throw invalid("call_count belongs to a mock; here, use count", "/match_expr");
  }

  /** Why the call is not one that the pattern means; empty if it is. */
  failuresOf(entry: LogEntry, budget: Budget): Failure[] {
    const failures: Failure[] = [];
    const evaluation = new Evaluation(budget, failures);
    if (entry.method !== this.method) evaluation.fail("method", "$eq", this.method, entry.method);
    else
      this.matcher.holds(
        { metadata: entry.metadata, requests: (entry.requests ?? [entry.request ?? null]).filter(isWhole) },
        evaluation,
      );
    return failures;
  }

  /** Whether the log lacks a part of the call that the pattern looks at. */
  cannotJudge(entry: LogEntry): boolean {
    if (!this.matcher.readsRequest || entry.method !== this.method || !entry.truncated) return false;
    const requests = entry.requests ?? [entry.request];
    return requests.length < (entry.request_count ?? 1) || !requests.every(isWhole);
  }
}

function isWhole(request: unknown): boolean {
  return isJsonObject(request) && !getOwn(request, "$truncated") && !getOwn(request, "$unreadable");
}
