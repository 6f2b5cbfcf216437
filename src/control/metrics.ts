// Prometheus metrics. Every label has a fixed set of values: none comes from a user.
import { codeName } from "../base/status.js";

const DURATION_BOUNDS_SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 60];

export interface Gauge {
  readonly name: string;
  readonly help: string;
  readonly value: number;
}

type Sample = readonly [suffixAndLabels: string, value: number];

function family(name: string, type: string, help: string, samples: readonly Sample[]): string {
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${samples.map(([rest, value]) => `${name}${rest} ${value}\n`).join("")}`;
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

  toText(gauges: readonly Gauge[]): string {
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
    return [
      family("stubwire_calls_total", "counter", "Calls that have ended.", calls),
      family("stubwire_unmatched_calls_total", "counter", "Calls that no mock matched.", [["", this.unmatchedCalls]]),
      family("stubwire_unrouted_calls_total", "counter", "Calls that named no living workspace.", [
        ["", this.unroutedCalls],
      ]),
      family("stubwire_call_duration_seconds", "histogram", "How long calls were open.", [
        ...buckets,
        ["_sum", this.durationSum],
        ["_count", total],
      ]),
      family("stubwire_http_requests_total", "counter", "Requests to the control API.", [...this.requests]),
      family("stubwire_errors_total", "counter", "Errors that the server has logged.", [["", this.errors]]),
      family("process_cpu_seconds_total", "counter", "Processor time used.", [["", (user + system) / 1e6]]),
      ...[...gauges, ...processGauges()].map(({ name, help, value }) => family(name, "gauge", help, [["", value]])),
    ].join("");
  }
}

function processGauges(): Gauge[] {
  const { rss, heapUsed } = process.memoryUsage();
  return [
    { name: "process_resident_memory_bytes", help: "Resident memory.", value: rss },
    { name: "nodejs_heap_size_used_bytes", help: "JavaScript heap in use.", value: heapUsed },
    {
      name: "nodejs_active_resources",
      help: "Sockets, timers and other handles.",
      value: process.getActiveResourcesInfo().length,
    },
  ];
}
