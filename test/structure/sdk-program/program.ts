// Every key of the SDK's shapes, with the types that programs rely on. It is only type-checked.
import type { Expectation, LoggedCall, Mock, StoredMock } from "../../../src/sdk/api.generated.js";

const STREAM = [{ response: { n: 1 }, delay_ms: { min: 1, max: 2 } }] as const;

export const mock: Mock = {
  protocol: "grpc",
  method: "/a.S/M",
  name: "all",
  kind: "server_stream",
  args: ["a"] as const,
  match_conditions: { id: 1n },
  match_metadata: { a: "b" },
  match_stream: [{ id: 1 }],
  match_expr: "true",
  priority: 2,
  times: 1,
  probability: 0.5,
  scenario: { name: "s", state: "a", next: "b" },
  on_open: false,
  response: new Date(),
  stream: STREAM,
  error: { code: "NOT_FOUND", message: "m", details: [{ "@type": "t" }] as const },
  headers: { a: ["b"] },
  trailers: { a: 1 },
  delay_ms: { p50: 1, p99: 2 },
  fault: "hang",
  keep_open: true,
  generate: true,
  sequence: [{ error: { code: 5 }, delay_ms: 1 }] as const,
  template: true,
  proxy: { upstream: "host:1", tls: true, record: true },
};

// @ts-expect-error: the server sets it
export const withId: Mock = { method: "/a.S/M", mock_id: "mock-1" };

export const stored: StoredMock = {
  ...mock,
  mock_id: "m",
  call_count: 0,
  created_at: "",
  warnings: [{ message: "m" }],
};
export const sentBack: Mock = stored;

export const expectations: Expectation[] = [
  { method: "/a.S/M", match_conditions: {}, count: { at_least: 1, at_most: 2 }, timeout_ms: 1 },
  { in_order: [{ method: "/a.S/M" }] as const },
];

export function read(call: LoggedCall): {
  texts: (string | null | undefined)[];
  numbers: (number | null | undefined)[];
} {
  const { request_id, method, kind, transport, trace_id, mock_id, started_at, fault, upstream, not_recorded } = call;
  const flags: (boolean | undefined)[] = [call.matched, call.before_reset, call.interrupted, call.truncated];
  const messages: unknown[][] = [call.requests ?? [call.request], call.responses ?? [call.response]];
  const metadata: Record<string, string | string[]> = { ...call.metadata, ...call.headers, ...call.trailers };
  const lists: string[] = [...(call.mock_ids ?? []), ...(call.ignored_fields ?? []), ...Object.keys(metadata)];
  const reason = call.near_misses?.[0]?.failures[0]?.path;
  return {
    texts: [
      request_id,
      method,
      kind,
      transport,
      trace_id,
      mock_id,
      started_at,
      fault,
      upstream,
      not_recorded,
      reason,
      ...lists,
    ],
    numbers: [
      call.duration_ms,
      call.status?.code,
      call.request_count,
      call.response_count,
      flags.length,
      messages.length,
    ],
  };
}
