import { expect, test } from "vitest";
import { ownServer, sharedServer, workspaceWithMocks } from "../support/server.js";

const server = sharedServer();
const M = "/a.S/M";
const list = Array.from({ length: 2000 }, (_, n) => n);
const doubling = (step) => `cel.bind(a, request.text, ${`cel.bind(a, ${step}, `.repeat(15)}a${")".repeat(16)}`;

test.each([
  ["nested loops", { match_expr: "request.list.all(a, request.list.all(b, request.list.all(c, true)))" }],
  ["errors swallowed in loops", { match_expr: "request.list.exists(a, request.list.exists(b, b.nope)) || true" }],
  ["a string that doubles", { match_expr: `size(${doubling("a + a")}) > 0` }],
  ["a list that doubles", { template: true, response: { a: `{{ ${doubling("[a, a]")} }}` } }],
  ["a long join", { template: true, response: { a: "{{ request.text.split('').join(request.text) }}" } }],
  ["a long replace", { template: true, response: { a: "{{ request.text.replace('a', request.text) }}" } }],
  ["a large pattern on a long text", { match_conditions: { text: { $regex: "(a*)*\\pL{500}\\d" } } }],
  ["a pattern from the request", { match_expr: "request.text.matches(request.pattern)" }],
  ["operators in operators", { match_conditions: { list: { $contains: { $or: Array(3000).fill(-1) } } } }],
])("%s is cut off, while another workspace keeps answering", async (_what, mock) => {
  const costly = await workspaceWithMocks(server, M, [mock]);
  const other = await workspaceWithMocks(server, M, [{}]);
  const request = { list, text: "a".repeat(30_000), pattern: "(a*)*\\pL{500}\\d" };
  const outcomes = await Promise.all([costly.call(M, request), other.call(M), costly.call(M, request), other.call(M)]);
  expect(outcomes.map(({ code }) => code)).toEqual([8, 0, 8, 0]);
  expect(outcomes[0].message).toContain("--max-steps");
});

test.each([
  "lists.range(1000000000000)",
  "request.list.sort()",
  "request.list.sortBy(x, -x)",
  "request.list.map(x, [x]).distinct()",
  "request.list.map(x, request.list).flatten()",
  "request.list.reverse()",
  "request.list.slice(0, 2000)",
  "request.list.sum()",
  "request.list.avg()",
  "request.list.max()",
  "math.least(request.list)",
  "request.list.transformMap(i, x, x)",
  "to_json(request.list)",
  "'%s'.format([request.list])",
  "request.text.format([])",
  "request.text.reverse()",
  "request.text.charAt(29999)",
  "strings.quote(request.text)",
  "base64.encode(request.text)",
  "base64.decode(request.text)",
  "bytes(request.text).json()",
  "now.format(request.text)",
  "now.format('15', 'Nowhere/' + string(a))",
  "request.list.map(x, now.getHours('Asia/Tokyo'))",
  "request.list.map(x, fake('email'))",
  "'a'.matches('(' + string(a))",
])("%s, over and over, is cut off, and || cannot hide that", async (source) => {
  const response = { a: `{{ request.list.exists(a, [${source}] == []) || true }}` };
  const workspace = await workspaceWithMocks(server, M, [{ template: true, response }]);
  const outcome = await workspace.call(M, { list, text: "a".repeat(30_000) });
  expect(outcome).toMatchObject({ code: 8, message: expect.stringContaining("--max-steps") });
});

test.each([
  { match_conditions: { text: { $regex: "^(a+)+$" } } },
  { match_expr: "request.text.matches('^(a+)+$')" },
  { match_expr: "duration(request.digits) > duration('1s')" },
])("%j, which backtracking would never finish, is a plain miss", async (mock) => {
  const workspace = await workspaceWithMocks(server, M, [mock]);
  expect((await workspace.call(M, { text: `${"a".repeat(5000)}!`, digits: "1".repeat(100_000) })).code).toBe(12);
});

test("a queue of costly calls does not make another workspace wait for all of it", async () => {
  const costly = await workspaceWithMocks(server, M, [{ match_conditions: { text: { $regex: "(a*)*\\pL{100}\\d" } } }]);
  const other = await workspaceWithMocks(server, M, [{}]);
  let finished = 0;
  const queue = Array.from({ length: 30 }, () => costly.call(M, { text: "a".repeat(5000) }).then(() => finished++));
  await Promise.race(queue);
  await other.call(M);
  expect(finished).toBeLessThan(20);
  await Promise.all(queue);
});

test("--max-steps", async () => {
  const workspace = await workspaceWithMocks(await ownServer({ maxSteps: 1000 }), M, [
    { match_conditions: { text: { $regex: "a" } } },
  ]);
  expect((await workspace.call(M, { text: "a".repeat(100) })).code).toBe(0);
  expect((await workspace.call(M, { text: "a".repeat(1000) })).code).toBe(8);
});
