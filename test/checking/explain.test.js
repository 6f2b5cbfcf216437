import fc from "fast-check";
import { expect, test } from "vitest";
import { sharedServer, workspaceWithMocks } from "../support/server.js";

const server = sharedServer();
const M = "/a.S/M";

test("explain names the winner and every other mock's reason, and changes nothing", async () => {
  const workspace = await workspaceWithMocks(server, M, [
    { name: "fallback" },
    { name: "once", match_conditions: { n: 1 }, times: 1 },
    { name: "spent", priority: 9, times: 1 },
    { name: "other", match_conditions: { n: { $gt: 5 } }, match_metadata: { role: "admin" } },
    { name: "misspelt", match_conditions: { user_id: 1 } },
  ]);
  await workspace.call(M);
  const ask = async () =>
    (await workspace.post("/explain", { method: "a.S.M", request: { n: 1, userId: 1 }, metadata: { Role: "guest" } }))
      .body;
  const { mock_id, candidates } = await ask();
  expect(mock_id).toBe(workspace.mockIds[1]);
  expect(candidates.map(({ name, reason }) => [name, reason])).toEqual([
    ["once", undefined],
    ["fallback", `it matches, but is outranked by ${mock_id}`],
    ["spent", "it is used up (times: 1)"],
    ["misspelt", 'user_id should be 1, but is missing; the call has "userId"'],
    ["other", "n should be above 5, but is 1"],
  ]);
  expect(candidates[4].failures).toEqual([
    { path: "n", operator: "$gt", expected: 5, actual: 1 },
    { path: "metadata.role", operator: "$eq", expected: "admin", actual: "guest" },
  ]);
  expect((await ask()).mock_id).toBe(mock_id);
  expect(await workspace.requests()).toHaveLength(1);
  expect((await workspace.post("/explain", { method: "/a.S/N" })).body).toEqual({
    mock_id: null,
    message: expect.stringContaining(`Did you mean ${M}?`),
    candidates: [],
  });
});

test("a miss logs its three nearest mocks", async () => {
  const cities = ["Rome", "Olso", "Paris", "Osaka"];
  const workspace = await workspaceWithMocks(server, M, [
    { name: "far", match_conditions: { a: 1, b: 2 } },
    ...cities.map((city) => ({ name: city, match_conditions: { city } })),
  ]);
  await workspace.call(M, { city: "Oslo" });
  const [{ near_misses }] = await workspace.requests();
  expect(near_misses).toHaveLength(3);
  expect(near_misses.slice(0, 2).map(({ name }) => name)).toEqual(["Olso", "Osaka"]);
});

// The plain scan: the rules of the manual, written again with no index and none of the server's code.
const isObject = (value) => typeof value === "object" && value !== null;
const holds = (condition, value) => {
  if (!isObject(condition)) return condition === value;
  if ("$ne" in condition) return condition.$ne !== value;
  if ("$gt" in condition) return typeof value === "number" && value > condition.$gt;
  return Object.entries(condition).every(([key, inner]) => holds(inner, isObject(value) ? value[key] : undefined));
};
const weightOf = (condition) =>
  isObject(condition) ? Object.values(condition).reduce((sum, inner) => sum + weightOf(inner), 0) : 1;

function plainScan(mocks, request) {
  return mocks
    .filter(
      (mock) => holds(mock.match_conditions, request) && mock.call_count < (mock.times ?? Number.POSITIVE_INFINITY),
    )
    .sort((a, b) => a.priority - b.priority || weightOf(a.match_conditions) - weightOf(b.match_conditions))
    .at(-1);
}

test("indexed selection, a plain scan and explain always agree", async () => {
  const scalar = fc.constantFrom(0, 1, 2, "1", true, null);
  const leaf = fc.oneof(
    { arbitrary: scalar, weight: 4 },
    fc.record({ $ne: scalar }),
    fc.record({ $gt: fc.constantFrom(0, 1) }),
  );
  const shaped = (value) => fc.record({ a: value, b: value, c: fc.record({ d: value }) }, { requiredKeys: [] });
  const mock = fc.record(
    {
      method: fc.constant(M),
      match_conditions: shaped(leaf),
      priority: fc.integer({ min: 0, max: 2 }),
      times: fc.constant(1),
    },
    { requiredKeys: ["method", "match_conditions"] },
  );
  const workspace = await server.workspace();
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(
      fc.array(mock, { minLength: 2, maxLength: 90, size: "max" }),
      fc.array(shaped(scalar), { minLength: 8, maxLength: 8 }),
      async (specs, requests) => {
        await workspace.delete("/mocks");
        const { mocks } = await workspace.mock(specs);
        await workspace.delete(`/mocks/${mocks.shift().mock_id}`);
        mocks[0] = (await workspace.put(`/mocks/${mocks[0].mock_id}`, specs[0])).body;
        for (const request of requests) {
          const scanned = plainScan(mocks, request);
          const explained = (await workspace.post("/explain", { method: M, request })).body.mock_id;
          await workspace.call(M, request);
          const [{ mock_id: answered }] = await workspace.requests("?limit=1");
          expect([answered, explained]).toEqual([scanned?.mock_id ?? null, scanned?.mock_id ?? null]);
          if (scanned) scanned.call_count++;
          outcomes.add(scanned ? "hit" : "miss");
        }
      },
    ),
    { seed: 1, numRuns: 40 },
  );
  expect(outcomes).toEqual(new Set(["hit", "miss"]));
});
