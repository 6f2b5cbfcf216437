// What the dashboard's editor stands on: method details, previews, versions, search and message times.
import { beforeAll, describe, expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { notesWorkspace } from "../support/notes.js";
import { sharedServer, workspaceWithMocks } from "../support/server.js";
import { shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const M = "/a.S/M";
const withMocks = (mocks) => workspaceWithMocks(server, M, mocks);

describe("a method's details", () => {
  const COMMENTED = `syntax = "proto2"; package p; import "google/protobuf/empty.proto";
    service S {
      // Does it.
      //   Twice.
      rpc M(google.protobuf.Empty) returns (stream Outer);
    }
    message Unreached {}
    /* The outer. */
    message Outer {
      enum Level {
        LOW = 1; // Not high.
      }
      message Inner {
        // How much.
        required Level __proto__ = 1 [deprecated = true];
      }
      repeated Inner inners = 1; // Some.
    }`;

  test("have the comments of the method, its types, their fields and their values", async () => {
    const workspace = await server.workspace();
    bodyOf(await workspace.post("/schemas", { files: { "p.proto": COMMENTED } }));
    const { types, ...details } = bodyOf(await workspace.get("/schemas/methods/S/M"));

    expect(details).toMatchObject({
      method: "/p.S/M",
      kind: "server_stream",
      comment: "Does it.\n  Twice.",
      request: { type: "google.protobuf.Empty", fields: [], example: {} },
      response: { comment: "The outer.", fields: [{ type: "p.Outer.Inner", repeated: true, comment: "Some." }] },
    });
    expect(types).not.toHaveProperty(["p.Unreached"]);
    expect(types["p.Outer.Inner"].fields).toMatchObject([
      { name: "__proto__", comment: "How much.", required: true, deprecated: true },
    ]);
    expect(types["p.Outer.Level"].values).toEqual([{ name: "LOW", number: 1, comment: "Not high." }]);
  });

  test("tell maps, oneofs and JSON names, and have examples that a mock takes", async () => {
    const workspace = await shopWorkspace(server);
    const { request, response } = bodyOf(await workspace.get("/schemas/methods/shop.Shop/Get"));
    const field = (name) => request.fields.find((each) => each.name === name);

    expect(field("price_by_year")).toEqual({
      name: "price_by_year",
      type: "shop.Money",
      json_name: "priceByYear",
      map_key: "int64",
    });
    expect([field("team_id").oneof, field("limit").oneof, field("renamed").json_name]).toEqual([
      "owner",
      undefined,
      "alias",
    ]);
    const mock = { method: "/shop.Shop/Get", match_conditions: { $eq: request.example }, response: response.example };
    expect(await workspace.mock(mock)).not.toHaveProperty("warnings");
    expect(response.example).toHaveProperty("display_name");
  });

  test("list its REST routes, and a near name is suggested", async () => {
    const workspace = await notesWorkspace(server);

    expect(bodyOf(await workspace.get("/schemas/methods/notes.Notes/MoveNote")).routes).toEqual([
      "POST /v1/notes/{name}:move",
    ]);
    expect(await workspace.get("/schemas/methods/notes.Notes/MovNote")).toMatchObject({
      status: 404,
      text: expect.stringContaining("did you mean /notes.Notes/MoveNote"),
    });
  });
});

describe("a preview", () => {
  const preview = async (workspace, mock, query = "") =>
    bodyOf(await workspace.post(`/mocks/preview${query}`, { method: M, ...mock })).calls;

  test("says what saving the mock then shows, and changes nothing itself", async () => {
    const workspace = await withMocks([{ name: "vip", match_conditions: { n: 3 }, priority: 2 }]);
    const requests = [{ n: 1 }, { n: 2 }, { n: 3 }];
    for (const request of requests) await workspace.call(M, request);
    await workspace.call("/a.S/Other");
    const draft = { match_conditions: { n: { $gte: 2 } }, response: { isDraft: true } };

    expect((await preview(workspace, draft)).reverse()).toMatchObject([
      { takes: "no", reason: "n should be at least 2, but is 1" },
      { takes: "yes" },
      { takes: "no", reason: expect.stringContaining('outranked by "vip"') },
    ]);
    expect(await preview(workspace, { method: "*", delay_ms: 1 })).toHaveLength(4);
    expect((await preview(workspace, draft, `?replaces=${workspace.mockIds[0]}`))[0].takes).toBe("yes");
    expect(bodyOf(await workspace.get("/mocks")).mocks).toHaveLength(1);
    await workspace.mock({ method: M, ...draft });
    const replies = await Promise.all(requests.map((request) => workspace.call(M, request)));
    expect(replies.map(({ response }) => response?.isDraft === true)).toEqual([false, true, false]);
  });

  test.each([
    [[], { times: 1 }, {}],
    [[], { probability: 0.5 }, {}],
    [[{ times: 1, priority: 2 }], {}, {}],
    [[], { match_conditions: { a: "x" } }, { a: "x".repeat(2e6) }],
  ])("is not sure beside %j of %j", async (mocks, draft, request) => {
    const workspace = await withMocks(mocks);
    await workspace.call(M, request);

    expect(await preview(workspace, draft)).toMatchObject([{ takes: "maybe" }]);
  });

  test("judges a conversation message by message", async () => {
    const workspace = await withMocks([{ kind: "bidi_stream", match_conditions: { n: 1 }, priority: 2 }]);
    await workspace.stream(M, [{ n: 1 }, { n: 2 }]);

    expect(await preview(workspace, {})).toMatchObject([{ takes: "yes" }]);
    expect(await preview(workspace, { match_conditions: { n: 1 } })).toMatchObject([{ takes: "no" }]);
  });

  test("refuses and warns as saving does", async () => {
    const workspace = await server.workspace();
    const both = (mock) => Promise.all(["/mocks/preview", "/mocks"].map((path) => workspace.post(path, mock)));
    const [refused, warned] = [
      await both({ method: M, delay: 1 }),
      await both({ method: M, response: { a: "{{ now }}" } }),
    ];

    expect(refused[0].body.error).toEqual(refused[1].body.error);
    expect(warned[0].body.warnings).toEqual([warned[1].body.warnings[0]]);
  });
});

describe("If-Match", () => {
  test.each(["mock", "record"])("lets just one of many writers of a %s win", async (what) => {
    const workspace = await withMocks([{}]);
    const path = what === "mock" ? `/mocks/${workspace.mockIds[0]}` : "/data/books/a/b";
    const first = await workspace.put(path, { method: M });
    await workspace.call(M);
    const seen = { "if-match": (await workspace.get(path)).headers.get("etag") };
    const writes = await Promise.all(["a", "b", "c"].map((name) => workspace.put(path, { method: M, name }, seen)));
    const [won, ...lost] = writes.sort((left, right) => left.status - right.status);

    expect(first.headers.get("etag")).toBe(seen["if-match"]);
    expect([won.status, ...lost.map(({ body }) => body.error.code)]).toEqual([200, "changed", "changed"]);
    expect((await workspace.get(path)).body.name).toBe(won.body.name);
    expect((await workspace.delete(path, seen)).status).toBe(412);
    expect((await workspace.delete(path, { "if-match": `"x", W/${won.headers.get("etag")}` })).status).toBe(204);
  });

  test("and If-None-Match tell a new record from one that is there", async () => {
    const workspace = await server.workspace();
    const put = async (name) => (await workspace.put("/data/books/a", {}, { [name]: "*" })).status;

    expect([await put("if-match"), await put("if-none-match"), await put("if-none-match")]).toEqual([412, 200, 412]);
  });
});

test("a mock that is switched off takes no call, and a miss says so", async () => {
  const workspace = await withMocks([{ disabled: true }, { method: "*", disabled: true, error: { code: 14 } }]);

  expect(await workspace.call(M)).toMatchObject({ code: 12, message: expect.stringContaining("it is switched off") });
  expect(bodyOf(await workspace.get("/export")).format_version).toBe(2);
  expect(bodyOf(await workspace.get("/mocks?method=a.S.M")).mocks).toMatchObject([{ method: M }]);
  expect(bodyOf(await workspace.get("/mocks?method=*")).mocks).toMatchObject([{ method: "*" }]);
});

describe("search", () => {
  let workspace;
  beforeAll(async () => {
    workspace = await withMocks([{ match_conditions: { n: 1, far: "ÄNDERUNG" }, trailers: { cost: "steep" } }]);
    await workspace.call(M, { n: 1, padding: "x".repeat(100_000), far: "ÄNDERUNG" });
    await workspace.call(M, { n: 2, path: 'C:\\"a"' }, { metadata: { tenant: `${"y".repeat(2000)}acme` } });
  });

  test.each([
    ["änderung STEEP", [1]],
    ['"far":"änderung"', [1]],
    ["acme unimplemented", [2]],
    ['C:\\"a"', [2]],
    ["a.S/M", [2, 1]],
    ["steep acme", []],
    ["request_id", []],
    ["suggestion", []],
  ])("for %s finds %j", async (words, found) => {
    const calls = await workspace.requests(`?search=${encodeURIComponent(words)}`);

    expect(calls.map(({ request }) => request.n)).toEqual(found);
  });
});

test("the times of a stream's messages give their order", async () => {
  const workspace = await withMocks([
    { kind: "bidi_stream", stream: [{ response: {} }, { response: {}, delay_ms: 5 }] },
  ]);
  await workspace.stream(M, [{}, {}]);
  const [{ request_times_us: read, response_times_us: sent }] = await workspace.requests();
  const inTurn = [read[0], sent[0], sent[1], read[1], sent[2], sent[3]];

  expect(inTurn).toEqual([...read, ...sent].sort((left, right) => left - right));
});
