import { beforeAll, describe, expect, test } from "vitest";
import { ownServer, sharedServer, workspaceWithMocks } from "../support/server.js";

const server = sharedServer();
const [LOGIN, BUY] = ["/a.S/Login", "/a.S/Buy"];

describe("over a log of three calls", () => {
  let workspace;
  beforeAll(async () => {
    workspace = await workspaceWithMocks(server, BUY, [{ match_conditions: { item: "tea" } }, { method: LOGIN }]);
    await workspace.call(LOGIN, {}, { metadata: { user: "ada" } });
    await workspace.call(BUY, { item: "tea" });
    await workspace.call(BUY, { item: "cake" });
  });

  test.each([
    [{ method: BUY }, 200, 2],
    [{ method: BUY, count: { exactly: 2 } }, 200, 2],
    [{ method: BUY, count: { exactly: 1 }, timeout_ms: 600_000 }, 417, 2],
    [{ method: BUY, count: { at_least: 1, at_most: 2 } }, 200, 2],
    [{ method: BUY, count: { at_least: 3 }, timeout_ms: 30 }, 417, 2],
    [{ method: BUY, match_conditions: { item: { $regex: "^c" } } }, 200, 1],
    [{ method: BUY, match_expr: "size(request.item) == 3" }, 200, 1],
    [{ method: LOGIN, match_metadata: { user: "bob" }, count: { exactly: 0 } }, 200, 0],
    [{ in_order: [{ method: LOGIN }, { method: BUY, match_conditions: { item: "cake" } }] }, 200, 2],
    [{ in_order: [{ method: BUY }, { method: LOGIN }] }, 417, 1],
    [{ in_order: [{ method: LOGIN }, { method: LOGIN }] }, 417, 1],
  ])("%j is %i", async (spec, status, count) => {
    expect(await workspace.post("/verify", spec)).toMatchObject({ status, body: { ok: status === 200, count } });
  });

  test("a failure lays out the nearest calls", async () => {
    const { body } = await workspace.post("/verify", { method: BUY, match_conditions: { item: "teas" } });
    expect(body.message).toBe(`Expected at least 1 call of ${BUY}, but found 0`);
    expect(body.near_misses.map(({ reason }) => reason)).toEqual([
      'item should be "teas", but is "tea"',
      'item should be "teas", but is "cake"',
    ]);
    expect((await workspace.post("/verify", { method: "/a.S/Logn" })).body.near_misses[0].method).toBe(LOGIN);
  });

  test.each([
    [{ method: BUY, count: {} }, "count takes"],
    [{ method: BUY, count: { exactly: 1, at_most: 2 } }, "count takes"],
    [{ method: BUY, cont: {} }, "did you mean count?"],
    [{ in_order: [{ method: "/nope" }] }, "/package.Service/Method"],
    [{ method: BUY, timeout_ms: 1e9 }, "--max-delay-ms"],
  ])("%j is refused", async (spec, message) => {
    expect(await workspace.post("/verify", spec)).toMatchObject({
      status: 400,
      body: { error: { message: expect.stringContaining(message) } },
    });
  });

  test("stats give counts and latency for each method", async () => {
    const { methods } = (await workspace.get("/stats")).body;
    const slowest = Math.max(...(await workspace.requests(`?method=${BUY}`)).map(({ duration_ms }) => duration_ms));
    expect(methods).toMatchObject([
      { method: BUY, calls: 2, errors: 1, unmatched: 1, latency_ms: { p99: slowest, max: slowest } },
      { method: LOGIN, calls: 1, errors: 0, unmatched: 0 },
    ]);
  });
});

test("it waits for a call, and the number who may wait is bounded", async () => {
  const workspace = await (await ownServer({ maxWatchers: 1 })).workspace();
  const waiting = [0, 1].map(() => workspace.post("/verify", { method: BUY, timeout_ms: 30_000 }));
  expect((await Promise.race(waiting)).body.error.message).toContain("--max-watchers");
  await workspace.call(BUY);
  expect((await Promise.all(waiting)).map(({ status }) => status).sort()).toEqual([200, 429]);
});

test("it says when dropped or cut calls make the answer uncertain, and only then", async () => {
  const workspace = await (await ownServer({ maxLogCalls: 2, maxLoggedMessageBytes: 20 })).workspace();
  const verify = async (spec) => (await workspace.post("/verify", { method: BUY, ...spec })).body;
  await workspace.call(BUY, { text: "x".repeat(30) });
  expect(await verify({ match_conditions: { a: 1 }, count: { exactly: 0 } })).toMatchObject({
    ok: false,
    uncertain: true,
  });
  expect(await verify({ count: { exactly: 1 } })).toEqual({ ok: true, count: 1 });
  for (const _ of [1, 2]) await workspace.call(BUY);
  expect(await verify({ count: { exactly: 2 } })).toMatchObject({
    ok: false,
    uncertain: true,
    message: expect.stringContaining("--max-log-calls"),
  });
  expect(await verify({ count: { at_least: 2 } })).toEqual({ ok: true, count: 2 });
  expect(await verify({ count: { exactly: 4 } })).not.toHaveProperty("uncertain");
});

test("the live stream gives each call of its own workspace, and ends with the workspace", async () => {
  const [workspace, other] = [await server.workspace(), await server.workspace()];
  const response = await fetch(`${workspace.url}/requests/stream`);
  expect(response.headers.get("content-type")).toBe("text/event-stream");
  const text = response.text();
  await other.call(LOGIN);
  await workspace.call(BUY, { note: "line\n\ndata: forged" });
  const [entry] = await workspace.requests();
  await workspace.delete();
  const events = [...(await text).matchAll(/^data: (.*)$/gm)].map(([, data]) => JSON.parse(data));
  expect(events.at(-1)).toEqual(entry);
  expect(new Set(events.map(({ request_id }) => request_id)).size).toBe(1);
});
