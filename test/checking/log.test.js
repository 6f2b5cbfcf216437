import { describe, expect, test } from "vitest";
import { BYTES } from "../support/grpc.js";
import { ownServer, sharedServer } from "../support/server.js";

const server = sharedServer();
const M = "/users.UserService/GetUser";
const TRACE_ID = "4bf92f3577b34da6a3ce929d0e0e4736";

test("an entry holds the whole call", async () => {
  const workspace = await server.workspace();
  const { mock_id } = await workspace.mock({ method: M, response: { id: 42 } });
  const metadata = { traceparent: `00-${TRACE_ID}-00f067aa0ba902b7-01`, tag: ["a", "b"], "key-bin": Buffer.from([1]) };
  await workspace.call(M, { user_id: 42 }, { metadata });
  const [entry] = await workspace.requests();
  expect(entry).toEqual({
    request_id: expect.any(String),
    method: M,
    kind: "unary",
    transport: "grpc",
    metadata: { ...metadata, "key-bin": "AQ==", "user-agent": expect.any(String), "workspace-id": workspace.id },
    trace_id: TRACE_ID,
    request: { user_id: 42 },
    response: { id: 42 },
    status: { code: 0, name: "OK", message: "" },
    mock_id,
    matched: true,
    started_at: expect.stringMatching(/^\d{4}-.*Z$/),
    duration_ms: expect.any(Number),
  });
  expect((await workspace.get(`/requests/${entry.request_id}`)).body).toEqual(entry);
});

test("a matched, an unmatched, an undecodable and a timed-out call are all there at once", async () => {
  const workspace = await server.workspace();
  await workspace.mock([
    { method: M, match_conditions: { n: 1 } },
    { method: M, match_conditions: { n: 4 }, delay_ms: 60_000 },
  ]);
  await workspace.call(M, { n: 1 });
  await workspace.call(M, { n: 2 });
  await workspace.call(M, [0x10, 3], { codec: BYTES });
  await workspace.call(M, { n: 4 }, { timeoutMs: 300 });
  const entries = (await workspace.requests()).reverse();
  expect(entries.map(({ request }) => request)).toEqual([
    { n: 1 },
    { n: 2 },
    { $unreadable: { bytes: 2, base64: "EAM=" } },
    { n: 4 },
  ]);
  expect(entries.slice(0, 3).map(({ status }) => status.name)).toEqual(["OK", "UNIMPLEMENTED", "INVALID_ARGUMENT"]);
  // The client gives up on its own clock, a moment before the server can know.
  await expect.poll(async () => (await workspace.requests())[0].status?.name).toBe("DEADLINE_EXCEEDED");
});

test("filters and pages", async () => {
  const workspace = await server.workspace();
  const { mock_id } = await workspace.mock({ method: M, match_conditions: { n: 1 } });
  await workspace.call(M, { n: 1 }, { metadata: { trace_id: "t1" } });
  await workspace.call(M, { n: 2 });
  await workspace.call("/other.S/M", { n: 3 });
  const found = async (query) => (await workspace.requests(query)).map(({ request }) => request.n);
  expect(await found("?method=users.UserService.GetUser")).toEqual([2, 1]);
  expect(await found(`?mock_id=${mock_id}`)).toEqual([1]);
  expect(await found("?status=unimplemented")).toEqual([3, 2]);
  expect(await found("?status=0")).toEqual([1]);
  expect(await found(`?matched=false&method=${M}`)).toEqual([2]);
  expect(await found("?trace_id=t1")).toEqual([1]);
  expect(await found("?since=2020-01-01T00:00:00+01:00")).toEqual([3, 2, 1]);
  expect(await found("?since=2999-01-01")).toEqual([]);
  const { next_cursor } = (await workspace.get("/requests?limit=2")).body;
  expect((await workspace.get(`/requests?limit=2&cursor=${next_cursor}`)).body).toMatchObject({
    requests: [{ request: { n: 1 } }],
    next_cursor: null,
  });
  expect((await workspace.delete("/requests")).status).toBe(204);
  expect(await found("")).toEqual([]);
});

test.each([
  "limit=0",
  "limit=1.5",
  "matched=yes",
  "status=NOPE",
  "since=yesterday",
  "cursor=5",
  "metod=x",
  "trace_id=%00",
  "status=1&status=2",
])("the query %s is refused", async (query) => {
  expect((await (await server.workspace()).get(`/requests?${query}`)).status).toBe(400);
});

describe("caps", () => {
  test("the newest calls are kept, the rest are counted, and call_count stays exact", async () => {
    const workspace = await (await ownServer({ maxLogCalls: 5 })).workspace();
    const { mock_id } = await workspace.mock({ method: M });
    for (let n = 0; n < 12; n++) await workspace.call(M, { n });
    const { requests, dropped } = (await workspace.get("/requests")).body;
    expect(requests.map(({ request }) => request.n)).toEqual([11, 10, 9, 8, 7]);
    expect(dropped).toBe(7);
    expect((await workspace.get(`/mocks/${mock_id}`)).body.call_count).toBe(12);
  });

  test("the log's bytes are capped too", async () => {
    const workspace = await (await ownServer({ maxLogBytes: 25_000 })).workspace();
    for (let n = 0; n < 5; n++) await workspace.call(M, { n, text: "x".repeat(10_000) });
    expect((await workspace.get("/requests")).body).toMatchObject({
      requests: [{ request: { n: 4 } }, { request: { n: 3 } }],
      dropped: 3,
    });
  });

  test("a large message is cut and marked", async () => {
    const workspace = await server.workspace();
    await workspace.call(M, { text: "x".repeat(1_100_000) });
    const [{ request, truncated }] = await workspace.requests();
    expect(truncated).toBe(true);
    expect(request.$truncated.bytes).toBe(1_100_011);
    expect(request.$truncated.start).toBe(`{"text":"${"x".repeat(65_536 - 9)}`);
  });
});

test("pages give every kept call once, newest first, however calls overlap and whenever the log is read", async () => {
  const workspace = await (await ownServer({ maxLogCalls: 300 })).workspace({ seed: 1 });
  await workspace.mock({ method: M, delay_ms: { min: 0, max: 40 }, response: { text: "x".repeat(2000) } });
  for (let wave = 0; wave < 4; wave++) {
    await Promise.all([...Array.from({ length: 100 }, () => workspace.call(M)), wave % 2 && workspace.requests()]);
  }
  const ids = [];
  let page = { next_cursor: "req-z" };
  while (page.next_cursor) {
    page = (await workspace.get(`/requests?limit=7&cursor=${page.next_cursor}`)).body;
    ids.push(...page.requests.filter(({ status }) => status.code === 0).map(({ request_id }) => request_id));
  }
  expect(ids).toEqual([...new Set(ids)].sort().reverse());
  expect([ids.length, page.dropped]).toEqual([300, 100]);
  expect((await workspace.get(`/requests/${ids[150]}`)).body.request_id).toBe(ids[150]);
});
