import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { freshDatabase } from "../support/server.js";
import { ITEM, SHOP_FILES } from "../support/shop.js";
import { startNotificationFilter } from "./notification-filter.js";
import { PAIRS, startPair, workspaceOn } from "./replicas.js";
import { expectAllServed, NUMBERED } from "./writers.js";

const M = "/a.S/M";
const range = (length) => [...Array(length).keys()];
const callsThroughBoth = (pair, count, method = M) => Promise.all(range(count).map((n) => pair[n % 2].call(method)));

async function startDeafPair() {
  const filter = await startNotificationFilter(await freshDatabase());
  const pair = await startPair(filter.url);
  const stop = () => Promise.all(pair.map((replica) => replica.stop())).finally(filter.close);
  return pair.map((replica) => ({ ...replica, stop }));
}

describe.each([...PAIRS, ["replicas whose notifications are lost", startDeafPair]])("%s", (_name, start) => {
  let replicas;
  beforeAll(async () => {
    replicas = await start();
  });
  afterAll(() => Promise.all(replicas.map((replica) => replica.stop())));

  test("the very next call on the other replica sees a mock added, replaced and deleted", async () => {
    const pair = await workspaceOn(replicas);
    for (const n of range(10)) {
      const [writer, caller] = n % 2 ? pair : pair.toReversed();
      const { mock_id } = await writer.mock({ method: M, response: { n } });
      expect((await caller.call(M)).response).toEqual({ n });
      bodyOf(await writer.put(`/mocks/${mock_id}`, { method: M, response: { replaced: n } }));
      expect((await caller.call(M)).response).toEqual({ replaced: n });
      bodyOf(await writer.delete(n < 5 ? `/mocks/${mock_id}` : "/mocks"));
      expect((await caller.call(M)).code).toBe(12);
    }
  });

  test("it sees a schema", async () => {
    const [here, there] = await workspaceOn(replicas);
    await here.mock({ method: "/shop.Shop/Get", response: { count: 3 } });
    expect((await there.call("/shop.Shop/Get")).response).toEqual({ count: 3 });
    bodyOf(await here.post("/schemas", { files: SHOP_FILES }));
    expect((await there.call("/shop.Shop/Get", { displayName: "x" }, ITEM)).response).toEqual({ count: 3 });
  });

  test("it sees a workspace deleted, and its open calls end", async () => {
    const [here, there] = await workspaceOn(replicas);
    await here.mock({ method: M, stream: [{ response: {} }], keep_open: true });
    const open = there.open(M);
    open.send({});
    open.end();
    await expect.poll(() => open.responses).toHaveLength(1);
    bodyOf(await here.delete());
    expect((await there.call(M)).code).toBe(9);
    expect((await there.get()).status).toBe(404);
    expect((await open.done).code).toBe(9);
  });

  test("a workspace that was given more time outlives its first expiry, with its open calls", async () => {
    const [here, there] = await workspaceOn(replicas, { ttl_hours: 4 / 3600 });
    await here.mock({ method: M, kind: "bidi_stream", response: {} });
    const chat = there.open(M);
    chat.send({});
    await expect.poll(() => chat.responses).toHaveLength(1);
    bodyOf(await here.patch("", { ttl_hours: 1 }));
    await expect.poll(Date.now).toBeGreaterThan(Date.parse(here.created.expires_at) + 200);
    expect((await there.call(M)).code).toBe(0);
    chat.end();
    expect((await chat.done).code).toBe(0);
  });

  test("the next message of an open bidirectional call sees a new mock", async () => {
    const [here, there] = await workspaceOn(replicas);
    await here.mock({ method: M, kind: "bidi_stream" });
    const chat = there.open(M);
    for (const n of range(5)) {
      await here.mock({ method: M, response: { n } });
      chat.send({});
      await expect.poll(() => chat.responses).toHaveLength(n + 1);
    }
    chat.end();
    expect((await chat.done).responses).toEqual(range(5).map((n) => ({ n })));
  });

  test("concurrent writes through both all land", async () => {
    const pair = await workspaceOn(replicas);
    await Promise.all(
      range(100).map((n) => pair[n % 2].mock({ method: NUMBERED, match_conditions: { n }, response: { n } })),
    );
    for (const workspace of pair) await expectAllServed(workspace, range(100));
  });

  test("times is exact", async () => {
    const pair = await workspaceOn(replicas);
    await pair[0].mock([{ method: M }, { method: M, times: 77, error: { code: 5 } }]);
    const codes = (await callsThroughBoth(pair, 400)).map(({ code }) => code);
    expect(codes.sort()).toEqual([...Array(323).fill(0), ...Array(77).fill(5)]);
  });

  test("a sequence gives each reply once", async () => {
    const pair = await workspaceOn(replicas);
    await pair[0].mock({ method: M, sequence: range(100).map((n) => ({ response: { n } })) });
    const numbers = (await callsThroughBoth(pair, 100)).map(({ response }) => response.n);
    expect(numbers.sort((left, right) => left - right)).toEqual(range(100));
  });

  test("a scenario moves on once, and can be set from either", async () => {
    const pair = await workspaceOn(replicas);
    await pair[0].mock({ method: M, scenario: { name: "order", state: "start", next: "paid" } });
    for (const workspace of pair) {
      expect((await callsThroughBoth(pair, 40)).filter(({ code }) => code === 0)).toHaveLength(1);
      bodyOf(await workspace.put("/scenarios/order", { state: "start" }));
    }
  });
});
