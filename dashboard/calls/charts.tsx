import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { serverNow } from "../api/client.js";
import { formatClock, formatDuration, formatNumber, plural } from "../format.js";
import { useNow } from "../state/hooks.js";
import type { CallRow } from "./call-row.js";

const BARS = 30;
const SPANS = { "1 min": 60_000, "5 min": 300_000, "1 hour": 3_600_000, "24 hours": 86_400_000 };
type Span = keyof typeof SPANS;

/** So that the charts are not blank for someone who opens the page after the calls. */
function spanThatReaches(newest: CallRow | undefined): Span {
  const ageMs = newest ? serverNow() - newest.startedAt : 0;
  return (Object.keys(SPANS) as Span[]).find((span) => SPANS[span] > 2 * ageMs) ?? "24 hours";
}

const failuresIn = (rows: readonly CallRow[]): number =>
  rows.filter(({ outcome }) => outcome === "error" || outcome === "miss").length;

function percentile(rows: readonly CallRow[], share: number): number | undefined {
  const sorted = Float64Array.from(rows.map((row) => row.durationMs).filter((ms) => ms !== null)).sort();
  return sorted[Math.ceil(sorted.length * share) - 1];
}

interface ChartProps {
  title: string;
  tone: string;
  figure: string;
  note: string;
  values: readonly number[];
  describe(value: number, index: number): string;
}

function Chart({ title, tone, figure, note, values, describe }: ChartProps): JSX.Element {
  const highest = Math.max(...values) || 1;
  return (
    <figure class={`chart ${tone}`} aria-label={title}>
      <figcaption>
        <span>{title}</span>
        <b>{figure}</b>
        <small>{note}</small>
      </figcaption>
      <div class="bars" aria-hidden="true">
        {values.map((value, index) => (
          <span key={index} title={describe(value, index)}>
            {value > 0 && <i style={{ height: `${Math.max(8, (value / highest) * 100)}%` }} />}
          </span>
        ))}
      </div>
    </figure>
  );
}

/** Rate, errors and latency of the rows, up to now or to the time of a pause. */
export function Charts({ rows, until }: { rows: readonly CallRow[]; until?: number }): JSX.Element {
  const [span, setSpan] = useState(() => spanThatReaches(rows[0]));
  useNow(1000);
  const barMs = SPANS[span] / BARS;
  // Bars begin at round times, so that they move along without changing shape.
  const start = (Math.floor((until ?? serverNow()) / barMs) + 1 - BARS) * barMs;
  const recent = rows.filter(({ startedAt }) => startedAt >= start);
  const bars = Array.from({ length: BARS }, (): CallRow[] => []);
  for (const row of recent) bars[Math.min(BARS - 1, Math.floor((row.startedAt - start) / barMs))]?.push(row);
  const at = (index: number): string => formatClock(start + index * barMs);
  const failures = failuresIn(recent);
  const [median, p99] = [percentile(recent, 0.5), percentile(recent, 0.99)];
  return (
    <div class="card charts">
      <Chart
        title="Rate"
        tone="open"
        figure={`${formatNumber((recent.length / SPANS[span]) * 60_000)}/min`}
        note={plural(recent.length, "call")}
        values={bars.map((bar) => bar.length)}
        describe={(count, index) => `${at(index)}: ${plural(count, "call")}`}
      />
      <Chart
        title="Errors"
        tone="error"
        figure={recent.length ? `${formatNumber((failures / recent.length) * 100)}%` : "–"}
        note={`${formatNumber(failures)} failed`}
        values={bars.map(failuresIn)}
        describe={(count, index) => `${at(index)}: ${formatNumber(count)} failed`}
      />
      <Chart
        title="Latency"
        tone="ok"
        figure={median === undefined ? "–" : formatDuration(median)}
        note={p99 === undefined ? "median" : `p99 ${formatDuration(p99)}`}
        values={bars.map((bar) => percentile(bar, 0.5) ?? 0)}
        describe={(ms, index) => `${at(index)}: ${ms ? `median ${formatDuration(ms)}` : "no calls"}`}
      />
      <select
        aria-label="Span of the charts"
        value={span}
        onChange={(event) => setSpan(event.currentTarget.value as Span)}
      >
        {Object.keys(SPANS).map((name) => (
          <option key={name} value={name}>
            Last {name}
          </option>
        ))}
      </select>
    </div>
  );
}
