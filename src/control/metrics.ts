// Prometheus metrics. Every label has a fixed set of values: none comes from a user.
import { codeName } from "../base/status.js";
import type { WorkspaceCache } from "../engine/workspaces/workspace-cache.js";
import type { ConnectionGate } from "../net/connection-gate.js";

const DURATION_BOUNDS_SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 60];

type Sample = readonly [suffixAndLabels: string, value: number];

export interface Family {
  readonly name: string;
  readonly type: "counter" | "gauge" | "histogram";
  readonly help: string;
  readonly samples: readonly Sample[];
}

const counter = (name: string, help: string, value: number | readonly Sample[]): Family => ({
  name,
  type: "counter",
  help,
  samples: typeof value === "number" ? [["", value]] : value,
});

const gauge = (name: string, help: string, value: number): Family => ({ ...counter(name, help, value), type: "gauge" });

export function metricsText(families: readonly Family[]): string {
  const lines = families.flatMap(({ name, type, help, samples }) => [
    `# HELP ${name} ${help}`,
    `# TYPE ${name} ${type}`,
    ...samples.map(([rest, value]) => `${name}${rest} ${value}`),
  ]);
  return `${lines.join("\n")}\n`;
}

/** Adds up those of one name. */
export function sumFamilies(families: readonly Family[]): Family[] {
  const sums = new Map<string, Family>();
  for (const family of families) {
    const samples = new Map(sums.get(family.name)?.samples);
    for (const [rest, value] of family.samples) samples.set(rest, (samples.get(rest) ?? 0) + value);
    sums.set(family.name, { ...family, samples: [...samples] });
  }
  return [...sums.values()];
}

/** Plain counters, since every call touches them; they take Prometheus's form only when read. */
export class Metrics {
  /** By transport, then by status code. */
  private readonly calls = new Map<string, number[]>();
  private readonly durationCounts = Array<number>(DURATION_BOUNDS_SECONDS.length + 1).fill(0);
  private durationSum = 0;
  private readonly requests = new Map<string, number>();
  unmatchedCalls = 0;
  unroutedCalls = 0;
  errors = 0;

  countCall(transport: string, code: number, durationMs: number): void {
    let byCode = this.calls.get(transport);
    if (!byCode) {
      byCode = [];
      this.calls.set(transport, byCode);
    }
    byCode[code] = (byCode[code] ?? 0) + 1;
    const seconds = durationMs / 1000;
    let bucket = 0;
    while (seconds > (DURATION_BOUNDS_SECONDS[bucket] ?? Number.POSITIVE_INFINITY)) bucket++;
    (this.durationCounts[bucket] as number)++;
    this.durationSum += seconds;
  }

  /** `route` is a route's pattern, never a request's path. */
  countRequest(route: string, status: number): void {
    const labels = `{route="${route}",status="${status}"}`;
    this.requests.set(labels, (this.requests.get(labels) ?? 0) + 1);
  }

  /** Those of this process. */
  families(): Family[] {
    const calls = [...this.calls].flatMap(([transport, byCode]) =>
      byCode
        .map((count, code): Sample => [`{transport="${transport}",code="${codeName(code)}"}`, count])
        .filter(Boolean),
    );
    let total = 0;
    const buckets = this.durationCounts.map((count, bucket): Sample => {
      total += count;
      return [`_bucket{le="${DURATION_BOUNDS_SECONDS[bucket] ?? "+Inf"}"}`, total];
    });
    const { user, system } = process.cpuUsage();
    const { rss, heapUsed } = process.memoryUsage();
    const durations: Sample[] = [...buckets, ["_sum", this.durationSum], ["_count", total]];
    return [
      counter("stubwire_calls_total", "Calls that have ended.", calls),
      counter("stubwire_unmatched_calls_total", "Calls that no mock matched.", this.unmatchedCalls),
      counter("stubwire_unrouted_calls_total", "Calls that named no living workspace.", this.unroutedCalls),
      {
        name: "stubwire_call_duration_seconds",
        type: "histogram",
        help: "How long calls were open.",
        samples: durations,
      },
      counter("stubwire_http_requests_total", "Requests to the control API.", [...this.requests]),
      counter("stubwire_errors_total", "Errors that the server has logged.", this.errors),
      counter("process_cpu_seconds_total", "Processor time used.", (user + system) / 1e6),
      gauge("process_resident_memory_bytes", "Resident memory.", rss),
      gauge("nodejs_heap_size_used_bytes", "JavaScript heap in use.", heapUsed),
      gauge("nodejs_active_resources", "Sockets, timers and other handles.", process.getActiveResourcesInfo().length),
    ];
  }
}

export function servingGauges(cache: WorkspaceCache, gate: ConnectionGate): Family[] {
  const openCalls = [...cache.held.values()].reduce((sum, workspace) => sum + workspace.openCalls.size, 0);
  return [
    gauge("stubwire_open_calls", "Calls that are open.", openCalls),
    gauge("stubwire_connections", "Connections, on all ports.", gate.open),
    gauge("stubwire_cached_workspaces", "Workspaces compiled into memory.", cache.held.size),
    gauge("stubwire_cached_bytes", "An estimate of the memory that they take.", cache.memoryBytes),
  ];
}
