import { expect, test } from "vitest";
import { sharedServer } from "../support/server.js";
import { shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const method = "/shop.Shop/Get";
const warningsOf = async (mock) => (await (await shopWorkspace(server)).mock({ method, ...mock })).warnings;

test.each([
  [{ match_conditions: { user_id: "a", team_id: 1 } }, "/match_conditions/team_id", "oneof owner"],
  [
    { match_conditions: { parts: { $contains: { userId: { $exists: true }, team_id: { $gt: 0 } } } } },
    "/match_conditions/parts/$contains/team_id",
    "oneof owner",
  ],
  [
    { match_conditions: { blob: { $regex: "^/user" } } },
    "/match_conditions/blob/$regex",
    '{"$text": {"$regex": "^/user"}}',
  ],
  [{ match_conditions: { count: { $in: [] } } }, "/match_conditions/count/$in", "never matches"],
  [{ match_conditions: { serial: { $gt: "10", $lte: 10 } } }, "/match_conditions/serial", "never matches"],
  [{ match_conditions: { blob: "name" } }, "/match_conditions/blob", '{"$text": "name"}'],
  [{ match_conditions: { blob: { $in: ["/user/10"] } } }, "/match_conditions/blob/$in/0", '{"$text": "/user/10"}'],
  [{ response: { blob: "password" } }, "/response/blob", '{"$text": "password"}'],
  [{ sequence: [{}, { response: { parts: [{ blob: "myKey1" }] } }] }, "/sequence/1/response/parts/0/blob", "base64"],
  [{ template: true, response: { display_name: "{{ uuid() }}", blob: "name" } }, "/response/blob", "base64"],
  [{ template: true, scenario: { name: "order-{{ request.count }}" } }, "/scenario/name", "never templates"],
  [{ scenario: { name: "order", next: "{{ request.display_name }}" } }, "/scenario/next", "never templates"],
  [
    { template: true, match_conditions: { display_name: "{{ request.renamed }}" } },
    "/match_conditions/display_name",
    "match_expr",
  ],
  [{ response: { display_name: "Hi {{ request.renamed }}" } }, "/response/display_name", '"template": true'],
  [{ sequence: [{ error: { code: 5, message: "{{ 1 }}" } }] }, "/sequence/0/error/message", '"template": true'],
  [{ template: true, response: { labels: { "{{ 'a' }}": "b" } } }, "/response/labels/{{ 'a' }}", "A key is never"],
  [{ method: "/shop.Shop/List", stream: [], repeat: 2 }, "/repeat", "no message"],
  [{ method: "/shop.Shopp/*", generate: true }, "/method", "none declares"],
])("%j is taken, with a warning at %s", async (mock, pointer, message) => {
  expect(await warningsOf(mock)).toEqual([{ pointer, message: expect.stringContaining(message) }]);
});

test.each([
  { match_conditions: { user_id: "a", team_id: { $exists: false } } },
  { match_conditions: { user_id: "a", team_id: null, limit: 1 } },
  { match_conditions: { $or: [{ user_id: "a" }, { team_id: 1 }] } },
  { match_conditions: { serial: { $gte: 9, $lte: "10" }, count: { $gte: 1, $lte: 1 }, score: { $nin: [] } } },
  { match_conditions: { blob: "bmFtZQ==" }, response: { blob: "AQID" } },
  { response: { blob: "aGVsbG8h", parts: [{ blob: { $text: "name" } }, { blob: "" }] } },
  { template: false, response: { display_name: "{{ mine }}" } },
  { response: { display_name: '{"a": {"b": 1}}' } },
])("%j gets no warning", async (mock) => {
  expect(await warningsOf(mock)).toBeUndefined();
});

test("in a list, a replacement and a verification, a warning has its place in the body", async () => {
  const workspace = await shopWorkspace(server);
  const doubtful = { method, match_conditions: { blob: "name" } };
  const pointersOf = ({ warnings }) => warnings.map(({ pointer }) => pointer);
  const created = await workspace.mock([{ method }, doubtful]);
  expect(pointersOf(created)).toEqual(["/1/match_conditions/blob"]);
  expect(pointersOf((await workspace.put(`/mocks/${created.mocks[0].mock_id}`, doubtful)).body)).toEqual([
    "/match_conditions/blob",
  ]);
  expect(pointersOf((await workspace.post("/verify", { in_order: [doubtful] })).body)).toEqual([
    "/in_order/0/match_conditions/blob",
  ]);
});
