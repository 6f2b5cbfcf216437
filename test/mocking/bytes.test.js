import fc from "fast-check";
import { expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { sharedServer } from "../support/server.js";

const server = sharedServer();
const PROTO = `syntax = "proto3"; package kv; import "google/protobuf/wrappers.proto";
  message Pair { bytes key = 1; repeated bytes keys = 2; map<string, bytes> by_name = 3; google.protobuf.BytesValue maybe = 4; Pair inner = 5; string name = 6; }
  service Store { rpc Get(Pair) returns (Pair); }`;
const method = "/kv.Store/Get";
const base64 = (text) => Buffer.from(text).toString("base64");

async function storeWith(...mocks) {
  const workspace = await server.workspace();
  bodyOf(await workspace.post("/schemas", { files: { "kv.proto": PROTO } }));
  await workspace.mock(mocks.map((mock) => ({ method, ...mock })));
  const get = async (request, headers) =>
    (
      await server.post(method, request, {
        "workspace-id": workspace.id,
        "content-type": "application/json",
        ...headers,
      })
    ).body;
  return { ...workspace, ask: get };
}

test("$text stands for bytes wherever a reply has them", async () => {
  const text = { $text: "é/1" };
  const response = { key: text, keys: [text], by_name: { a: text }, maybe: text, inner: { key: { $text: "" } } };
  const store = await storeWith({ response });
  const bytes = base64("é/1");
  expect(await store.ask({})).toEqual({ key: bytes, keys: [bytes], byName: { a: bytes }, maybe: bytes, inner: {} });
});

test("a template and a generated reply can write text into bytes", async () => {
  const store = await storeWith(
    { template: true, response: { key: { $text: "{{ size(request.name) }}" } } },
    { match_conditions: { name: "made" }, generate: true, response: { key: { $text: "k" }, maybe: { $text: "m" } } },
  );
  expect(await store.ask({ name: "Ada" })).toEqual({ key: base64("3") });
  expect(await store.ask({ name: "made" })).toMatchObject({ key: base64("k"), maybe: base64("m") });
});

test.each([
  [{ key: { $text: "name" } }, { key: base64("name") }, { key: "name" }],
  [{ key: { $text: "" } }, {}, { key: base64("a") }],
  [{ key: { $text: { $regex: "^/user" } } }, { key: base64("/user/1") }, { key: base64("/admin") }],
  [{ key: { $text: { $contains: "é", $size: 2 } } }, { key: base64("aé") }, { key: base64("aéb") }],
  [{ key: { $text: { $gte: "b", $lt: "c" } } }, { key: base64("by") }, { key: base64("c") }],
  [{ key: { $text: { $ne: "a" } } }, { key: base64("b") }, { key: "/w==" }],
  [{ key: { $in: [{ $text: "a" }, "/w=="] } }, { key: base64("a") }, { key: base64("b") }],
  [{ key: { $not: { $text: "a" } } }, { key: "/w==" }, { key: base64("a") }],
  [
    { keys: { $contains: { $text: { $regex: "b$" } } } },
    { keys: [base64("a"), base64("ab")] },
    { keys: [base64("a")] },
  ],
  [{ by_name: { a: { $text: "x" } } }, { by_name: { a: base64("x") } }, { by_name: { b: base64("x") } }],
  [{ maybe: { $text: "" } }, { maybe: "" }, {}],
  [{ $eq: { inner: { key: { $text: "x" } } } }, { inner: { key: base64("x") } }, { inner: {} }],
])("%j takes %j and not %j", async (match_conditions, taken, missed) => {
  const store = await storeWith({ match_conditions, response: { name: "hit" } });
  expect(await store.ask(taken)).toEqual({ name: "hit" });
  expect((await store.ask(missed)).code).toBe("unimplemented");
  expect((await store.post("/verify", { method, match_conditions, count: { exactly: 1 } })).body.ok).toBe(true);
});

test("-bin metadata takes $text too", async () => {
  const store = await storeWith({
    match_metadata: { "who-bin": { $text: { $regex: "^A" } } },
    headers: { "to-bin": { $text: "Ada" } },
  });
  const ask = (text) =>
    server.post(method, {}, { "workspace-id": store.id, "content-type": "application/json", "who-bin": base64(text) });
  expect((await ask("Ada")).headers.get("to-bin")).toBe(base64("Ada"));
  expect((await ask("Bob")).body.code).toBe("unimplemented");
});

test("a miss shows bytes as text too, where they are text", async () => {
  const store = await storeWith({ match_conditions: { key: { $text: "name" } } });
  expect((await store.ask({ key: base64("other") })).message).toContain(
    'key should be "bmFtZQ==" (as text, "name"), but is "b3RoZXI=" (as text, "other")',
  );
  expect((await store.requests())[0].near_misses[0].failures).toEqual([
    {
      path: "key",
      operator: "$eq",
      expected: "bmFtZQ==",
      expected_text: "name",
      actual: "b3RoZXI=",
      actual_text: "other",
    },
  ]);
  expect((await store.ask({ key: "AAH/" })).message).toMatch(/but is "AAH\/"$/);

  const byPattern = await storeWith({ match_conditions: { key: { $text: { $regex: "^/user" } } } });
  expect((await byPattern.ask({ key: base64("YWJj") })).message).toMatch(
    /key.\$text should match the pattern "\^\/user", but is "YWJj"$/,
  );
});

test("any bytes that the log shows with ?text=true match as a condition", async () => {
  const bytes = fc.oneof(fc.uint8Array({ minLength: 1 }), fc.string({ unit: "binary", minLength: 1 })).map(base64);
  const store = await storeWith();
  await fc.assert(
    fc.asyncProperty(bytes, async (key) => {
      await store.ask({ key, keys: [key], name: "YWJj" });
      const [{ request_id }] = await store.requests("?limit=1");
      const { request } = (await store.get(`/requests/${request_id}?text=true`)).body;
      expect(request.name).toBe("YWJj");
      expect((await store.post("/verify", { method, match_conditions: request })).body.ok).toBe(true);
    }),
    { seed: 1, numRuns: 30 },
  );
  await store.ask({ inner: { keys: [base64("a"), "AA=="] } });
  const [{ request_id }] = await store.requests("?limit=1");
  expect((await store.get(`/requests/${request_id}?text=true`)).body.request).toEqual({
    inner: { keys: [{ $text: "a" }, "AA=="] },
  });
});

test("in YAML, a number under $text keeps its spelling", async () => {
  const store = await storeWith();
  const yaml = `{method: ${method}, match_conditions: {key: {$text: 1.10}}, response: {key: {$text: 007}}}`;
  bodyOf(await store.post("/mocks", yaml, { "content-type": "application/yaml" }));
  expect(await store.ask({ key: base64("1.10") })).toEqual({ key: base64("007") });
});

test.each([
  [{ match_conditions: { name: { $text: "a" } } }, "$text needs a bytes field"],
  [{ method: "/a.S/M", match_conditions: { key: { $text: "a" } } }, "$text needs a bytes field"],
  [{ match_conditions: { key: { $text: 5 } } }, "must be text"],
  [{ match_conditions: { key: { $contains: "a" } } }, '{"$text": {"$contains": "a"}}'],
  [{ response: { key: { $text: { $regex: "a" } } } }, "$text takes a string"],
  [{ response: { key: { $text: "a", more: 1 } } }, "stands alone"],
  [{ response: { key: "hello world" } }, 'for text, write {"$text": "hello world"}'],
])("%j is refused", async (mock, message) => {
  expect((await (await storeWith()).post("/mocks", { method, ...mock })).body.error.message).toContain(message);
});
