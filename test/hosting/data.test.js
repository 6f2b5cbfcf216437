import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { databasePath } from "../support/folder.js";
import { freshDatabase } from "../support/server.js";
import { ownReplica, PAIRS, workspaceOn } from "./replicas.js";

const M = "/a.S/M";
const WATCH = "/a.S/Watch";
const INCREMENT = { put: "counters", key: "n", value: "{{ data.counters[?'n'].orValue(0) + 1 }}" };
const range = (length) => [...Array(length).keys()];

describe.each(PAIRS)("%s", (_name, start) => {
  let replicas;
  beforeAll(async () => {
    replicas = await start();
  });
  afterAll(() => Promise.all(replicas.map((replica) => replica.stop())));

  test("end 1,000 concurrent increments at 1,000", async () => {
    const pair = await workspaceOn(replicas);
    await pair[0].mock({ method: M, template: true, effects: [INCREMENT], response: { n: "{{ saved }}" } });
    const outcomes = await Promise.all(range(1000).map((n) => pair[n % 2].call(M)));

    expect(outcomes.map(({ response }) => response.n - 1).sort((a, b) => a - b)).toEqual(range(1000));
    for (const each of pair) expect((await each.get("/data/counters/n")).body).toBe(1000);
  });

  test.each([10, 20_000])("deliver a send of %i characters to the watchers of both", async (length) => {
    const pair = await workspaceOn(replicas);
    const send = { send: WATCH, where: { key: "{{ request.key }}" }, response: "{{ request }}" };
    await pair[0].mock([
      { method: WATCH, kind: "bidi_stream", response: {} },
      { method: M, template: true, effects: [send, { send: WATCH, end: true }] },
    ]);
    const watchers = ["a", "a", "b", "b"].map((key, n) => {
      const call = pair[n % 2].open(WATCH);
      call.send({ key });
      return call;
    });
    for (const { responses } of watchers) await expect.poll(() => responses).toHaveLength(1);
    const event = { key: "a", text: "x".repeat(length) };
    await pair[1].call(M, event);

    const outcomes = await Promise.all(watchers.map(({ done }) => done));
    expect(outcomes.map(({ responses }) => responses.slice(1))).toEqual([[event], [event], [], []]);
    expect(await pair[0].requests(`?method=${M}`)).toMatchObject([{ effects: [{ calls: 2 }, { calls: 4 }] }]);
  });
});

test.each([
  ["SQLite", databasePath],
  ["PostgreSQL", freshDatabase],
])("on %s, every acknowledged record survives kill -9, and no call is half done", async (_, newDatabase) => {
  const db = await newDatabase();
  const first = await ownReplica(db);
  const workspace = await first.workspace();
  await workspace.mock({
    method: M,
    template: true,
    effects: [INCREMENT, { put: "items", key: "{{ request.id }}", value: 1 }],
  });
  const acknowledged = [];
  async function writeUntilKilled(writer) {
    for (let n = 0; (await workspace.call(M, { id: `${writer}-${n}` })).code === 0; n++)
      acknowledged.push(`${writer}-${n}`);
  }
  const writing = Promise.all(range(8).map(writeUntilKilled));
  await expect.poll(() => acknowledged.length).toBeGreaterThan(200);
  bodyOf(await workspace.put("/data/seeded/k", 1));
  await first.stop("SIGKILL");
  await writing;

  const { data } = (await (await ownReplica(db)).workspaceById(workspace.id).get("/export")).body;
  expect(acknowledged.filter((id) => !(id in data.items))).toEqual([]);
  expect(data).toMatchObject({ seeded: { k: 1 }, counters: { n: Object.keys(data.items).length } });
});
