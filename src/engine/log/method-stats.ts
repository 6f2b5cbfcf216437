import { type Static, Type } from "@sinclair/typebox";
import { Code } from "../../base/status.js";
import type { StoredEntry, Summary } from "./call-log.js";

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

type CallOutcome = Pick<Summary, "matched" | "duration_ms"> & { code: number | undefined };

/** The busiest method first. */
export async function statsByMethod(entries: AsyncIterable<StoredEntry>): Promise<MethodStats[]> {
  const byMethod = new Map<string, CallOutcome[]>();
  for await (const entry of entries) {
    const { method, matched, status, duration_ms } = entry.summary();
    const outcome = { matched, code: status?.code, duration_ms };
    const calls = byMethod.get(method);
    if (calls) calls.push(outcome);
    else byMethod.set(method, [outcome]);
  }
  return Array.from(byMethod, ([method, calls]) => statsOf(method, calls)).sort(
    (left, right) => right.calls - left.calls,
  );
}

function statsOf(method: string, calls: readonly CallOutcome[]): MethodStats {
  const ended = calls.filter(({ code }) => code !== undefined);
  const durations = Float64Array.from(ended.flatMap(({ duration_ms }) => duration_ms ?? [])).sort();
  const percentile = (share: number): number => durations[Math.ceil(share * durations.length) - 1] as number;
  return {
    method,
    calls: calls.length,
    errors: ended.filter(({ code }) => code !== Code.OK).length,
    unmatched: ended.filter(({ matched }) => !matched).length,
    latency_ms:
      durations.length === 0
        ? null
        : { p50: percentile(0.5), p90: percentile(0.9), p99: percentile(0.99), max: percentile(1) },
  };
}
