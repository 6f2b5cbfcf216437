import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { ownServer, sharedServer, workspaceWithMocks } from "../support/server.js";
import { ITEM, shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const M = "/a.S/M";
const mocked = (...mocks) => workspaceWithMocks(server, M, mocks);
const items = (...responses) => responses.map((response) => ({ response }));

function opened(workspace, request = {}) {
  const call = workspace.open(M);
  call.send(request);
  call.end();
  return call;
}

describe("a computed stream", () => {
  test("sends the messages of its list, and may send none", async () => {
    const workspace = await mocked({ template: true, stream: " {{ request.ids.map(id, {'response': id}) }}\n" });
    expect((await workspace.call(M, { ids: [1, 2] })).responses).toEqual([{ response: 1 }, { response: 2 }]);
    expect(await workspace.call(M, { ids: [] })).toMatchObject({ code: 0, responses: [] });
  });

  test("is checked against the schema, and an error may follow it", async () => {
    const stream = "{{ request.count == 0 ? request.parts : [{'nope': 1}] }}";
    const workspace = await shopWorkspace(server, [
      { method: "/shop.Shop/List", template: true, stream, error: { code: 14 } },
    ]);
    const list = (request) => workspace.call("/shop.Shop/List", request, ITEM);
    expect(await list({ parts: [{ count: 1 }, { colour: "GREEN" }] })).toMatchObject({
      code: 14,
      responses: [{ count: 1 }, { colour: "GREEN" }],
    });
    expect(await list({ count: 1 })).toMatchObject({
      code: 13,
      responses: [],
      message: expect.stringContaining('no field "nope"'),
    });
  });

  test("that gives no list fails, and what a caller sends is never evaluated", async () => {
    const workspace = await mocked({ template: true, stream: "{{ request.list }}" });
    expect((await workspace.call(M, { list: "{{ [{}] }}" })).message).toContain("stream must be a list of messages");
    expect((await workspace.call(M, { list: [{ a: "{{ 1 }}" }] })).responses).toEqual([{ a: "{{ 1 }}" }]);
  });
});

describe("a computed delay", () => {
  test.each([
    [{ delay_ms: "{{ request.ms }}" }, { ms: 60 }],
    [{ delay_ms: "{{ request.ms }}", sequence: [{}] }, { ms: "60" }],
    [{ stream: [{ response: {}, delay_ms: "{{ request.ms * 2 }}" }] }, { ms: 30 }],
  ])("%j waits", async (mock, request) => {
    const workspace = await mocked({ template: true, ...mock });
    expect((await workspace.call(M, request)).code).toBe(0);
    expect((await workspace.requests())[0].duration_ms).toBeGreaterThanOrEqual(60);
  });

  test.each([
    [-1, "at least 0"],
    ["soon", "at least 0"],
    [{ min: 1, max: 2 }, "at least 0"],
    [1e9, "--max-delay-ms"],
  ])("of %j fails the call", async (ms, message) => {
    const workspace = await mocked({ template: true, delay_ms: "{{ request.ms }}" });
    expect(await workspace.call(M, { ms })).toMatchObject({ code: 13, message: expect.stringContaining(message) });
  });
});

describe("repeat", () => {
  test("plays the delay and the stream that many times, and then the error", async () => {
    const workspace = await mocked({ delay_ms: 20, stream: items({ n: 1 }, { n: 2 }), repeat: 3, error: { code: 14 } });
    const { code, responses } = await workspace.call(M);
    expect([code, responses.map(({ n }) => n)]).toEqual([14, [1, 2, 1, 2, 1, 2]]);
    expect((await workspace.requests())[0].duration_ms).toBeGreaterThanOrEqual(60);
  });

  test("fills in templates anew, and message_index counts the responses", async () => {
    const response = { index: "{{ message_index }}", id: "{{ uuid() }}" };
    const { responses } = await (await mocked({ template: true, stream: items(response, response), repeat: 3 })).call(
      M,
    );
    expect(responses.map(({ index }) => index)).toEqual([0, 1, 2, 3, 4, 5]);
    expect(new Set(responses.map(({ id }) => id)).size).toBe(6);
  });

  test("gives each round a budget of its own", async () => {
    const own = await ownServer({ maxSteps: 5000 });
    const workspace = await workspaceWithMocks(own, M, [
      { template: true, stream: "{{ [{'n': message_index}] }}", repeat: 500 },
    ]);
    expect((await workspace.call(M)).responses.at(-1)).toEqual({ n: 499 });
  });

  test("forever goes on until the caller leaves, while others are served and the log stays small", async () => {
    const workspace = await mocked({ stream: items({ n: 1 }), repeat: "forever" }, { method: "/a.S/Other" });
    const call = opened(workspace);
    await expect.poll(() => call.responses.length).toBeGreaterThan(3000);
    expect((await workspace.call("/a.S/Other")).code).toBe(0);
    call.cancel();
    await expect.poll(async () => (await workspace.requests(`?method=${M}`))[0].status?.name).toBe("CANCELLED");
    const [entry] = await workspace.requests(`?method=${M}`);
    expect([entry.responses.length, entry.truncated, entry.response_count > 3000]).toEqual([1000, true, true]);
  });

  test("forever waits for a caller that does not read", async () => {
    const workspace = await mocked({ stream: items({ text: "x".repeat(10_000) }), repeat: "forever" });
    const call = opened(workspace);
    call.stream.pause();
    const sent = async () => (await workspace.requests())[0]?.response_count;
    async function hasStopped() {
      const before = await sent();
      await sleep(100);
      return before > 0 && before === (await sent());
    }
    await expect.poll(hasStopped).toBe(true);
    const stoppedAt = await sent();
    expect(stoppedAt).toBeLessThan(2000);
    call.stream.resume();
    await expect.poll(() => call.responses.length).toBeGreaterThan(stoppedAt + 10);
    call.cancel();
  });

  test("forever with nothing to send stays open", async () => {
    const workspace = await mocked({
      template: true,
      stream: "{{ message_index < 2 ? [{}] : [] }}",
      repeat: "forever",
    });
    expect(await workspace.call(M, {}, { timeoutMs: 300 })).toMatchObject({ code: 4, responses: [{}, {}] });
  });
});

describe("what a conversation can see", () => {
  const chat = (mock) => ({ kind: "bidi_stream", template: true, ...mock });

  test("history has the messages so far, and requests only the one being answered", async () => {
    const response = {
      seen: "{{ history.map(m, m.n) }}",
      now: "{{ requests.map(m, m.n) }}",
      at: "{{ message_index }}",
    };
    const workspace = await mocked(
      chat({ response }),
      chat({ match_expr: "size(history) == 3 && history[0].n == 1", response: { third: true } }),
    );
    expect((await workspace.stream(M, [{ n: 1 }, { n: 2 }, { n: 3 }])).responses).toEqual([
      { seen: [1], now: [1], at: 0 },
      { seen: [1, 2], now: [2], at: 1 },
      { third: true },
    ]);
    const { body } = await workspace.post("/explain", { method: M, requests: [{ n: 1 }, {}, {}] });
    expect(body.mock_id).toBe(workspace.mockIds[1]);
  });

  test("history is held within the limit, and only if a mock reads it", async () => {
    const own = await ownServer({ maxClientStreamBytes: 2000 });
    const messages = Array(20).fill({ text: "x".repeat(200) });
    const talk = async (response) => (await workspaceWithMocks(own, M, [chat({ response })])).stream(M, messages);
    expect(await talk({ n: "{{ size(history) }}" })).toMatchObject({
      code: 8,
      message: expect.stringContaining("--max-client-stream-bytes"),
    });
    expect((await talk({ n: "{{ message_index + size(requests) }}" })).responses.at(-1)).toEqual({ n: 20 });
  });

  test("a mock that comes in mid-call is not given half a history", async () => {
    const workspace = await mocked(chat({ response: {} }));
    const call = workspace.open(M);
    call.send({});
    await expect.poll(() => call.responses.length).toBe(1);
    await workspace.mock({ method: M, ...chat({ response: { n: "{{ size(history) }}" } }) });
    call.send({});
    expect(await call.done).toMatchObject({ code: 13, message: expect.stringContaining("history lacks") });
  });

  test("deadline_ms is the time that the caller allowed, or null", async () => {
    const workspace = await mocked({ template: true, response: { ms: "{{ deadline_ms }}" } });
    const ask = async (headers) =>
      (await server.post(M, {}, { "workspace-id": workspace.id, "content-type": "application/json", ...headers })).body;
    expect([await ask({ "connect-timeout-ms": "5000" }), await ask({})]).toEqual([{ ms: 5000 }, { ms: null }]);
    expect((await workspace.post("/verify", { method: M, match_expr: "deadline_ms == null" })).status).toBe(400);
  });
});

test.each([
  [{ stream: "{{ [] }}" }, "/stream", '"template": true'],
  [{ delay_ms: "{{ 1 }}" }, "/delay_ms", '"template": true'],
  [{ template: true, stream: "some" }, "/stream", "must be a list"],
  [{ template: true, delay_ms: "{{ 1 + }}" }, "/delay_ms", "invalid"],
  [{ template: true, kind: "unary", stream: "{{ [] }}" }, "/stream", "not stream"],
  [{ response: {}, repeat: 3 }, "/repeat", "use times"],
  [{ repeat: 3 }, "/repeat", "use times"],
  [{ stream: items({}), repeat: 0 }, "/repeat", "at least 1"],
  [{ stream: items({}), repeat: "forever", error: { code: 5 } }, "/error", "not both"],
])("%j is refused", async (mock, pointer, message) => {
  const { body } = await (await server.workspace()).post("/mocks", { method: M, ...mock });
  expect(body.error).toMatchObject({ pointer, message: expect.stringContaining(message) });
});
