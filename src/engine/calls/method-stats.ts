import { type Static, Type } from "@sinclair/typebox";
import { Code } from "../status.js";

export const MethodStats = Type.Object({
  method: Type.String(),
  calls: Type.Integer(),
  errors: Type.Integer({ description: "Calls that ended with any code but OK." }),
  unmatched: Type.Integer(),
  latency_ms: Type.Union([
    Type.Object({ p50: Type.Number(), p90: Type.Number(), p99: Type.Number(), max: Type.Number() }),
    Type.Null(),
  ]),
});
export type MethodStats = Static<typeof MethodStats>;

export interface CallOutcome {
  readonly method: string;
  readonly matched: number;
  /** Both are null while the call is open. */
  readonly statusCode: number | null;
  readonly durationMs: number | null;
}

/** The busiest method first. */
export function statsByMethod(outcomes: readonly CallOutcome[]): MethodStats[] {
  const byMethod = new Map<string, CallOutcome[]>();
  for (const outcome of outcomes) {
    const calls = byMethod.get(outcome.method);
    if (calls) calls.push(outcome);
    else byMethod.set(outcome.method, [outcome]);
  }
  return Array.from(byMethod, ([method, calls]) => statsOf(method, calls)).sort(
    (left, right) => right.calls - left.calls,
  );
}

function statsOf(method: string, calls: readonly CallOutcome[]): MethodStats {
  const ended = calls.filter(({ statusCode }) => statusCode !== null);
  const durations = Float64Array.from(ended, ({ durationMs }) => durationMs ?? 0).sort();
  const percentile = (share: number): number => durations[Math.ceil(share * durations.length) - 1] as number;
  return {
    method,
    calls: calls.length,
    errors: ended.filter(({ statusCode }) => statusCode !== Code.OK).length,
    unmatched: ended.filter(({ matched }) => !matched).length,
    latency_ms:
      ended.length === 0
        ? null
        : { p50: percentile(0.5), p90: percentile(0.9), p99: percentile(0.99), max: percentile(1) },
  };
}
