// The index only narrows: whatever it holds, the mock that answers is the one that trying them all would find.
import fc from "fast-check";
import { expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { ownServer, sharedServer, workspaceWithMocks } from "../support/server.js";

const M = "/a.S/M";
const server = sharedServer();

const word = fc.string({ unit: fc.constantFrom("a", "b", "B", "é", "😀", "\n"), maxLength: 3 });
/** In all of these, RE2 and JavaScript agree. */
const FORMS = [
  (w) => `^${w}`,
  (w) => `^${w}$`,
  (w) => w,
  (w) => `${w}$`,
  (w) => `^(${w})[ab]*`,
  (w) => `^${w}a?`,
  (w) => `^${w}a*b`,
  (w) => `^(?:${w}a)+`,
  (w) => `^a${w}|b`,
  (w) => `(?:^|b)${w}`,
  (w) => `(?i)^${w}`,
  (w) => `(?m)^${w}`,
  (w) => `a^${w}`,
];
const pattern = fc.tuple(fc.constantFrom(...FORMS), word).map(([form, w]) => form(w));
const mock = fc.record(
  { pattern, field: fc.constantFrom("x", "y"), tenant: fc.constantFrom(1, 2), priority: fc.constantFrom(1, 2) },
  { requiredKeys: ["field", "priority"] },
);
const text = fc.tuple(word, word, fc.constantFrom("", "", "-".repeat(300))).map((parts) => parts.join(""));
const request = fc.record({ x: text, y: fc.oneof(text, fc.constant(1)), tenant: fc.constantFrom(1, 2, 3) });

function holds({ pattern, field, tenant }, sent) {
  if (tenant !== undefined && tenant !== sent.tenant) return false;
  if (pattern === undefined) return true;
  const [, flags = "", source] = /^(?:\(\?([im])\))?(.*)$/s.exec(pattern);
  return typeof sent[field] === "string" && new RegExp(source, `u${flags}`).test(sent[field]);
}

const weightOf = ({ pattern, tenant }) => [pattern, tenant].filter((each) => each !== undefined).length;
const byRank = (left, right) => left.priority - right.priority || weightOf(left) - weightOf(right) || left.n - right.n;

test("among many patterns, added and deleted, the best one answers", async () => {
  const mocks = fc.array(mock, { minLength: 30, maxLength: 60 });
  const property = fc.asyncProperty(mocks, fc.array(request, { minLength: 20 }), async (drawn, requests) => {
    const all = drawn.map((each, n) => ({ ...each, n, priority: each.pattern === undefined ? 0 : each.priority }));
    const specs = all.map(({ pattern, field, tenant, priority, n }) => ({
      match_conditions: { tenant, ...(pattern !== undefined && { [field]: { $regex: pattern } }) },
      priority,
      response: { n },
    }));
    const workspace = await workspaceWithMocks(server, M, specs);
    async function expectBestOf(left) {
      const answers = await Promise.all(requests.map(async (sent) => (await workspace.call(M, sent)).response?.n));
      expect(answers).toEqual(requests.map((sent) => left.toSorted(byRank).findLast((each) => holds(each, sent))?.n));
    }
    await expectBestOf(all);
    const isDeleted = ({ n }) => n % 3 === 0;
    for (const { n } of all.filter(isDeleted)) bodyOf(await workspace.delete(`/mocks/${workspace.mockIds[n]}`));
    await expectBestOf(all.filter((each) => !isDeleted(each)));
  });
  await fc.assert(property, { seed: 20, numRuns: 25 });
});

test.each([
  ["at the start", "^", {}],
  ["anywhere", "", {}],
  ["beside an equality that all share", "^", { tenant: 1 }],
])("a call pays only for the patterns whose text it has: %s", async (_where, anchor, shared) => {
  const mocks = Array.from({ length: 1000 }, (_, n) => ({
    match_conditions: { ...shared, key: { $regex: `${anchor}user-${n}-[a-z]+$` } },
    response: { n },
  }));
  const workspace = await workspaceWithMocks(await ownServer({ maxSteps: 30_000 }), M, mocks);
  expect((await workspace.call(M, { ...shared, key: "user-7-abc" })).response).toEqual({ n: 7 });
  expect((await workspace.call(M, { ...shared, key: "user-7-ABC" })).code).toBe(12);
});
