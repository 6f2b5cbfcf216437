import { describe, expect, onTestFinished, test } from "vitest";
import { databasePath } from "../support/folder.js";
import { GrpcClient } from "../support/grpc.js";
import { spawnServer } from "../support/process.js";
import { sharedServer, workspaceWithMocks } from "../support/server.js";

const server = sharedServer();
const M = "/a.S/M";
const withMocks = (mocks, settings) => workspaceWithMocks(server, M, mocks, settings);

async function inTurn(workspace, count, pick = ({ code }) => code) {
  const results = [];
  while (results.length < count) results.push(pick(await workspace.call(M)));
  return results;
}

const callCounts = async (workspace) => (await workspace.get("/mocks")).body.mocks.map(({ call_count }) => call_count);

test.each([2, 7])("1,000 concurrent calls use times: %i exactly that often", async (times) => {
  const workspace = await withMocks([{}, { times, error: { code: 14 } }]);
  const outcomes = await Promise.all(Array.from({ length: 1000 }, () => workspace.call(M)));
  expect(outcomes.filter(({ code }) => code === 14)).toHaveLength(times);
  expect(await callCounts(workspace)).toEqual([1000 - times, times]);
});

test("a mock that is used up says so; replacing it, or a reset, starts it again", async () => {
  const workspace = await withMocks([{ times: 1 }]);
  await workspace.call(M);
  expect((await workspace.call(M)).message).toContain("it is used up (times: 1)");
  await workspace.put(`/mocks/${workspace.mockIds[0]}`, { method: M, times: 1 });
  expect(await inTurn(workspace, 2)).toEqual([0, 12]);
  expect(await callCounts(workspace)).toEqual([2]);
  expect((await workspace.post("/reset")).status).toBe(204);
  expect(await callCounts(workspace)).toEqual([0]);
  expect(await workspace.requests()).toEqual([]);
  expect(await inTurn(workspace, 2)).toEqual([0, 12]);
});

test("a sequence gives each reply once, however the calls overlap, and repeats the last", async () => {
  const workspace = await withMocks([
    { headers: { shared: "yes" }, sequence: Array.from({ length: 50 }, (_, n) => ({ response: { n } })) },
  ]);
  const outcomes = await Promise.all(Array.from({ length: 52 }, () => workspace.call(M)));
  expect(outcomes.map(({ response }) => response.n).sort((a, b) => a - b)).toEqual([...Array(50).keys(), 49, 49]);
  expect(outcomes[0].headers.shared).toEqual(["yes"]);
});

test("match_expr sees how many calls the mock has answered", async () => {
  expect(await inTurn(await withMocks([{ match_expr: "call_count < 2" }]), 3)).toEqual([0, 0, 12]);
});

describe("a scenario", () => {
  const PAY = "/a.S/Pay";
  const order = [
    { scenario: { name: "order", state: "start" }, response: { paid: false } },
    { scenario: { name: "order", state: "paid" }, response: { paid: true } },
    { method: PAY, scenario: { name: "order", state: "start", next: "paid" } },
  ];

  test("moves on exactly once, and explains a call in the wrong state", async () => {
    const workspace = await withMocks(order);
    expect((await workspace.call(M)).response).toEqual({ paid: false });
    const payments = await Promise.all(Array.from({ length: 20 }, () => workspace.call(PAY)));
    expect(payments.filter(({ code }) => code === 0)).toHaveLength(1);
    expect((await workspace.call(PAY)).message).toContain(
      'needs the scenario "order" in the state "start", not "paid"',
    );
    expect((await workspace.call(M)).response).toEqual({ paid: true });
  });

  test("can be read, set and reset", async () => {
    const workspace = await withMocks(order);
    const read = async () => (await workspace.get("/scenarios")).body.scenarios;
    expect(await read()).toEqual([{ name: "order", state: "start", states: ["start", "paid"] }]);
    expect((await workspace.put("/scenarios/order", { state: "paid" })).body.state).toBe("paid");
    expect((await workspace.call(M)).response).toEqual({ paid: true });
    expect((await workspace.put("/scenarios/ordr", { state: "paid" })).body.error.message).toContain(
      "did you mean order?",
    );
    await workspace.post("/reset");
    expect((await read())[0].state).toBe("start");
  });

  test("goes with its last mock", async () => {
    const workspace = await withMocks([order[2]]);
    await workspace.call(PAY);
    await workspace.delete(`/mocks/${workspace.mockIds[0]}`);
    await workspace.mock(order[2]);
    expect((await workspace.call(PAY)).code).toBe(0);
  });
});

describe("chance", () => {
  const flaky = [{}, { probability: 0.3, error: { code: 14 } }];

  test("repeats with a seed, also after a reset, and differs with another", async () => {
    const [a, b, c] = [
      await withMocks(flaky, { seed: 1 }),
      await withMocks(flaky, { seed: 1 }),
      await withMocks(flaky, { seed: 2 }),
    ];
    const codes = await inTurn(a, 200);
    expect(codes.filter((code) => code === 14).length).toBeGreaterThan(40);
    expect(codes.filter((code) => code === 14).length).toBeLessThan(80);
    expect(await inTurn(b, 40)).toEqual(codes.slice(0, 40));
    expect(await inTurn(c, 40)).not.toEqual(codes.slice(0, 40));
    await a.post("/reset");
    expect(await inTurn(a, 40)).toEqual(codes.slice(0, 40));
  });

  test("needs no seed, and gives its reason", async () => {
    expect(new Set(await inTurn(await withMocks(flaky), 100))).toEqual(new Set([0, 14]));
    expect((await (await withMocks([{ probability: 0 }])).call(M)).message).toContain("chance passed it over");
  });

  test("in templates repeats with a seed", async () => {
    const mocks = [{ template: true, response: { id: "{{ uuid() }}", n: "{{ random_int(1, 6) }}" } }];
    const roll = async () => inTurn(await withMocks(mocks, { seed: 5 }), 5, ({ response }) => response);
    const first = await roll();
    expect(await roll()).toEqual(first);
    expect(new Set(first.map(({ id }) => id)).size).toBe(5);
    expect(first[0].id).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  });
});

test("counters and states survive kill -9", async () => {
  const db = databasePath();
  async function start() {
    const running = await spawnServer(["--db", db]);
    const client = new GrpcClient(running.grpcEndpoint);
    onTestFinished(() => running.stop("SIGKILL").then(() => client.close()));
    return { ...running, clientOf: (id) => client.withMetadata({ "workspace-id": id }) };
  }
  const first = await start();
  const { id } = await workspaceWithMocks(first, M, [
    { scenario: { name: "s", state: "used" } },
    { times: 2, error: { code: 14 }, scenario: { name: "s", next: "used" } },
  ]);
  expect(await inTurn(first.clientOf(id), 1)).toEqual([14]);
  await first.stop("SIGKILL");
  const second = await start();
  expect((await second.workspaceById(id).get("/scenarios")).body.scenarios[0].state).toBe("used");
  expect(await inTurn(second.clientOf(id), 2)).toEqual([14, 0]);
});
