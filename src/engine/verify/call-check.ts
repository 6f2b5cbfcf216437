import type { Budget } from "../../base/budget.js";
import { invalid } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import { Evaluation, type Failure } from "../conditions/condition.js";
import type { LogEntry } from "../log/log-entry.js";
import { loggedRequests } from "../log/logged-requests.js";
import { Matcher } from "../mocks/matcher.js";
import { streamsRequests } from "../protocol/call-kind.js";
import type { Catalog } from "../protocol/catalog.js";
import type { MethodCodec } from "../protocol/codec.js";
import type { CallPattern } from "./verify-spec.js";

/** Why the log cannot tell what a call sent. */
export type Unknown = "cut" | "interrupted" | "undecoded";

/** Tests logged calls against a pattern, with the matcher that mocks use. */
export class CallCheck {
  readonly method: string;
  private readonly matcher: Matcher;
  private readonly codec: MethodCodec;

  constructor(
    pattern: CallPattern,
    catalog: Catalog,
    private readonly limits: Limits,
  ) {
    this.method = catalog.resolve(pattern.method, "/method");
    const types = catalog.typesOf(this.method);
    this.codec = types.codec;
    this.matcher = new Matcher(pattern, { ...types, kind: "client_stream", limits });
    if (this.matcher.usesDeadline) throw invalid("The log does not keep deadline_ms", "/match_expr");
    if (this.matcher.readsData) throw invalid("The log does not keep what data held at each call", "/match_expr");
    if (this.matcher.usesCallCount) throw invalid("call_count belongs to a mock; here, use count", "/match_expr");
  }

  /** Whether the summary of a call is enough to judge it by. */
  get isMethodAlone(): boolean {
    return this.matcher.weight === 0;
  }

  /** Whether a call of the method is one that the pattern means. `hasGap` says that an open entry may be out of date. */
  judge(entry: LogEntry, hasGap: boolean, budget: Budget, failures?: Failure[]): boolean | Unknown {
    const evaluation = new Evaluation(budget, failures);
    const { requests, unknown, isMalformed } = this.requestsOf(entry, hasGap);
    const messageIndex = Math.max(0, (entry.request_count ?? 1) - 1);
    const call = { metadata: entry.metadata, requests, history: requests, messageIndex, deadlineMs: null };
    if (!this.matcher.readsRequest) return this.matcher.holds(call, evaluation);
    if (unknown) return this.matcher.holdsInPart(call, evaluation) ?? unknown;
    // No mock that reads the request could have taken such a call either.
    if (requests.length === 0 && (isMalformed || !streamsRequests(entry.kind)))
      return evaluation.fail("request", "$exists", true, undefined);
    return this.matcher.holds(call, evaluation);
  }

  /** The messages that the log has whole, and why those are not all. */
  private requestsOf(entry: LogEntry, hasGap: boolean): { requests: Json[]; unknown?: Unknown; isMalformed: boolean } {
    const { isCut, ...known } = loggedRequests(entry, this.codec, this.limits);
    const { requests, isMalformed } = known;
    if (isCut) return { ...known, unknown: "cut" };
    const mayHaveMore = streamsRequests(entry.kind) || (requests.length === 0 && !isMalformed);
    if (mayHaveMore && (entry.interrupted || (hasGap && !entry.status))) return { ...known, unknown: "interrupted" };
    // Without a schema, a message that could not be decoded may be perfectly good.
    return isMalformed && this.codec.kind === undefined ? { ...known, unknown: "undecoded" } : known;
  }
}
