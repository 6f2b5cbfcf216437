import { type Static, Type } from "@sinclair/typebox";
import { Code } from "../status.js";
import type { LogEntry } from "./log-entry.js";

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

type CallOutcome = Pick<LogEntry, "method" | "matched" | "status" | "duration_ms">;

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
  const ended = calls.filter(({ status }) => status !== null);
  const durations = Float64Array.from(ended, ({ duration_ms }) => duration_ms ?? 0).sort();
  const percentile = (share: number): number => durations[Math.ceil(share * durations.length) - 1] as number;
  return {
    method,
    calls: calls.length,
    errors: ended.filter(({ status }) => status?.code !== Code.OK).length,
    unmatched: ended.filter(({ matched }) => !matched).length,
    latency_ms:
      ended.length === 0
        ? null
        : { p50: percentile(0.5), p90: percentile(0.9), p99: percentile(0.99), max: percentile(1) },
  };
}
