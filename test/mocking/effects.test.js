import { describe, expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { BYTES } from "../support/grpc.js";
import { ownServer, sharedServer, workspaceWithMocks } from "../support/server.js";
import { shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const M = "/a.S/M";
const WATCH = "/a.S/Watch";
const templated = (mocks) => mocks.map((mock) => ({ template: true, ...mock }));
const withMocks = (mocks, settings, on = server) => workspaceWithMocks(on, M, templated(mocks), settings);
const recordsOf = async (workspace, name) => (await workspace.get(`/data/${name}`)).body.records;
const INCREMENT = { put: "counters", key: "n", value: "{{ data.counters[?'n'].orValue(0) + 1 }}" };

describe("put and delete", () => {
  test("Create, then Get, then Delete", async () => {
    const workspace = await withMocks([
      {
        method: "/a.S/Create",
        effects: [{ put: "books", key: "{{ request.id }}", value: "{{ request }}" }],
        response: "{{ saved }}",
      },
      { method: "/a.S/Get", match_expr: "request.id in data.books", response: "{{ data.books[request.id] }}" },
      { method: "/a.S/Delete", effects: [{ delete: "books", key: "{{ request.id }}" }] },
    ]);
    const book = { id: 7, title: "{{ not a template }}" };

    expect((await workspace.call("/a.S/Create", book)).response).toEqual(book);
    expect((await workspace.call("/a.S/Get", { id: 7 })).response).toEqual(book);
    expect((await workspace.call("/a.S/Delete", { id: "7" })).code).toBe(0);
    expect((await workspace.call("/a.S/Get", { id: 7 })).message).toContain('"request.id in data.books" is false');
  });

  test("each effect and the reply see the effects before them, and a collection is a map in order of key", async () => {
    const workspace = await withMocks([
      {
        effects: [
          { put: "c", key: "b", value: 2 },
          { put: "c", key: "a", value: "{{ saved + data.c.b }}" },
          { delete: "c", key: "z" },
        ],
        response: {
          keys: "{{ data.c.map(k, k) }}",
          size: "{{ size(data.c) }}",
          a: "{{ saved }}",
          names: "{{ data.map(k, k) }}",
          none: "{{ data.other }}",
        },
      },
    ]);
    for (const key of ["z", "m"]) await workspace.put(`/data/c/${key}`, 0);

    expect((await workspace.call(M)).response).toEqual({
      keys: ["a", "b", "m"],
      size: 3,
      a: 4,
      names: ["c"],
      none: {},
    });
  });

  test("a made-up id is both stored and returned, also where the effect then reads data under it", async () => {
    const value = { id: "{{ uuid() }}", isTaken: "{{ uuid() in data.c }}" };
    const workspace = await withMocks([
      {
        effects: [
          { put: "last", key: "k", value },
          { put: "c", key: "{{ saved.id }}", value: "{{ saved }}" },
        ],
        response: "{{ saved }}",
      },
    ]);
    const { response } = await workspace.call(M);

    expect(await recordsOf(workspace, "c")).toEqual([{ key: response.id, value: { id: response.id, isTaken: false } }]);
  });

  test("500 concurrent increments each get a number of their own", async () => {
    const workspace = await withMocks([{ effects: [INCREMENT], response: { n: "{{ saved }}" } }]);
    const outcomes = await Promise.all(Array.from({ length: 500 }, () => workspace.call(M)));

    expect(new Set(outcomes.map(({ response }) => response.n)).size).toBe(500);
    expect((await workspace.get("/data/counters/n")).body).toBe(500);
  });

  test.each([
    [
      "a later effect",
      { effects: [INCREMENT, { put: "c", key: "{{ request.missing }}", value: 1 }] },
      "/effects/1/key",
    ],
    ["a key", { effects: [INCREMENT, { put: "c", key: "{{ [1] }}", value: 1 }] }, "must be text or a number"],
    ["a send", { effects: [INCREMENT, { send: WATCH, error: { code: "{{ 'NO_SUCH' }}" } }] }, "/effects/1/error/code"],
    ["the reply", { effects: [INCREMENT], response: { n: "{{ 1 / 0 }}" } }, "/response/n"],
  ])("if %s fails, nothing happened", async (_, mock, message) => {
    const workspace = await withMocks([{ ...mock, times: 1, scenario: { name: "s", next: "after" } }]);

    expect(await workspace.call(M)).toMatchObject({ code: 13, message: expect.stringContaining(message) });
    expect((await workspace.get("/data")).body.collections).toEqual([]);
    expect((await workspace.get("/scenarios")).body.scenarios[0].state).toBe("start");
    expect((await workspace.call(M)).code).toBe(13);
  });

  test("they happen for a mock that answers with an error, and not for one that is outranked", async () => {
    const workspace = await withMocks([
      { effects: [{ put: "lost", key: 1, value: 1 }] },
      { effects: [INCREMENT], error: { code: 14 } },
    ]);

    expect((await workspace.call(M)).code).toBe(14);
    expect((await workspace.get("/data")).body.collections).toMatchObject([{ name: "counters" }]);
  });

  test("the log shows them, and explain shows them without doing them", async () => {
    const workspace = await withMocks([
      {
        match_expr: "size(data.counters) < 1",
        effects: [INCREMENT, { delete: "c", key: 1 }, { send: WATCH, end: true }],
      },
    ]);
    const shown = [{ put: "counters", key: "n", value: 1 }, { delete: "c", key: "1" }, { send: WATCH }];
    const explain = async () => (await workspace.post("/explain", { method: M })).body;

    for (const _ of [1, 2]) expect((await explain()).effects).toEqual(shown);
    await workspace.call(M);
    expect(await workspace.requests()).toMatchObject([
      { effects: [shown[0], shown[1], { send: WATCH, calls: 0 }], effect_count: 3 },
    ]);
    expect((await explain()).mock_id).toBeNull();
  });

  test("a repeating stream reads data anew, and runs its effects once", async () => {
    const stream = [{ response: { n: "{{ data.counters.n }}" }, delay_ms: 5 }];
    const workspace = await withMocks([{ effects: [INCREMENT], stream, repeat: "forever" }]);
    const call = workspace.open(M);
    call.send({});
    call.end();
    await expect.poll(() => call.responses.length).toBeGreaterThan(2);
    expect(call.responses.at(-1)).toEqual({ n: 1 });
    await workspace.put("/data/counters/n", 9);

    await expect.poll(() => call.responses.at(-1)).toEqual({ n: 9 });
    call.cancel();
  });

  test("over a limit the call fails, and one key is still read from a collection too large to go through", async () => {
    const small = await ownServer({ maxRecords: 300, maxSteps: 20_000 });
    const workspace = await withMocks(
      [
        { effects: [INCREMENT] },
        { method: "/a.S/One", response: { v: "{{ data.c['7'] }}" } },
        { method: "/a.S/All", response: "{{ data.c }}" },
      ],
      {},
      small,
    );
    bodyOf(await workspace.post("/import", { data: { c: { ...Array(300).fill("v") } } }));

    expect(await workspace.call(M)).toMatchObject({ code: 8, message: expect.stringContaining("--max-records") });
    expect((await workspace.call("/a.S/One")).response).toEqual({ v: "v" });
    expect(await workspace.call("/a.S/All")).toMatchObject({
      code: 8,
      message: expect.stringContaining("--max-steps"),
    });
  });
});

describe("send", () => {
  async function watch(workspace, ...requests) {
    const call = workspace.open(WATCH);
    for (const request of requests) call.send(request);
    await expect.poll(() => call.responses).toHaveLength(requests.length);
    call.responses.length = 0;
    return call;
  }
  const WATCHABLE = { method: WATCH, kind: "bidi_stream", response: {} };

  test("reaches every open call of its workspace, in the order of the changes", async () => {
    const mocks = [
      WATCHABLE,
      { effects: [INCREMENT, { send: WATCH, response: { n: "{{ saved }}" } }] },
      { method: "/a.S/End", effects: [{ send: WATCH, end: true }] },
    ];
    const [workspace, other] = await Promise.all([withMocks(mocks), withMocks(mocks)]);
    const calls = await Promise.all([workspace, workspace, other].map((each) => watch(each, {})));
    await Promise.all(Array.from({ length: 50 }, () => workspace.call(M)));
    for (const each of [workspace, other]) await each.call("/a.S/End");
    const all = Array.from({ length: 50 }, (_, n) => ({ n: n + 1 }));

    expect(await Promise.all(calls.map(({ done }) => done))).toMatchObject(
      [all, all, []].map((responses) => ({ code: 0, responses })),
    );
  });

  test("where looks at every request of a call, and takes what an expression gives as data", async () => {
    const workspace = await withMocks([
      WATCHABLE,
      { effects: [{ send: WATCH, where: { key: { $in: ["{{ request.key }}", "*"] } }, error: { code: "ABORTED" } }] },
      { method: "/a.S/Raw", effects: [{ send: WATCH, where: { key: "{{ request.key }}" }, end: true }] },
    ]);
    const calls = await Promise.all([
      watch(workspace, { key: "a" }, { key: "b" }),
      watch(workspace, { key: "*" }),
      watch(workspace, { key: "c" }),
    ]);
    await workspace.call(M, { key: "b" });

    expect((await workspace.call("/a.S/Raw", { key: { $exists: true } })).message).toContain(
      "would be read as an operator",
    );
    calls[2].end();
    expect((await Promise.all(calls.map(({ done }) => done))).map(({ code }) => code)).toEqual([10, 10, 0]);
  });

  test("a server stream that opened before the sending mock was posted is narrowed too", async () => {
    const workspace = await withMocks([{ method: WATCH, stream: [{ response: {} }], keep_open: true }]);
    const call = workspace.open(WATCH);
    call.send({ key: "a" });
    call.end();
    await expect.poll(() => call.responses).toHaveLength(1);
    await workspace.mock({
      method: M,
      effects: [
        { send: WATCH, where: { key: "a" }, response: { hit: true } },
        { send: WATCH, end: true },
      ],
    });
    await workspace.call(M);

    expect(await call.done).toMatchObject({ code: 0, responses: [{}, { hit: true }] });
  });

  test("a watcher that does not read is ended, and does not hold up the sender", async () => {
    const small = await ownServer({ maxBufferedBytes: 2 ** 21 });
    const workspace = await withMocks(
      [WATCHABLE, { effects: [{ send: WATCH, response: { text: "x".repeat(200_000) } }] }],
      {},
      small,
    );
    const call = workspace.open(WATCH, { codec: BYTES });
    call.send([]);
    await expect.poll(() => call.responses).toHaveLength(1);
    call.stream.pause();
    for (let n = 0; n < 100; n++) expect((await workspace.call(M)).code).toBe(0);

    expect(await workspace.requests(`?method=${WATCH}`)).toMatchObject([{ status: { code: 8 } }]);
    call.cancel();
  });

  test("a miss on its method says how to hold the call open", async () => {
    const workspace = await withMocks([{ effects: [{ send: WATCH, end: true }] }]);

    expect((await workspace.call(WATCH)).message).toContain('"keep_open": true');
  });
});

describe("when the mock is posted", () => {
  const GET = "/shop.Shop/Get";

  test.each([
    [{ effects: [{ put: "a b", key: "k", value: 1 }] }, "/effects/0/put"],
    [{ effects: [{ put: "c", key: "", value: 1 }] }, "/effects/0/key"],
    [{ effects: [{ put: "c", key: "k" }] }, "/effects/0/value"],
    [{ effects: [{ put: "c", key: "{{ request.nope }}", value: 1 }] }, "/effects/0/key"],
    [{ effects: [{ put: "c", key: "k", value: "{{ saved }}" }] }, "/effects/0/value"],
    [{ response: "{{ saved }}" }, "/response"],
    [{ match_expr: "saved == 1" }, "/match_expr"],
    [{ effects: [{ send: "/shop.Shop/Nope", end: true }] }, "/effects/0/send"],
    [{ effects: [{ send: GET }] }, "/effects/0"],
    [{ effects: [{ send: GET, end: true }] }, "/effects/0/end"],
    [{ effects: [{ send: GET, response: { nope: "{{ 1 }}" } }] }, "/effects/0/response/nope"],
    [{ effects: [{ send: GET, where: { nope: "{{ 1 }}" }, response: {} }] }, "/effects/0/where/nope"],
    [
      { effects: [{ send: GET, where: { display_name: { $regex: "{{ 'a' }}" } }, response: {} }] },
      "/effects/0/where/display_name/$regex",
    ],
  ])("%j is refused at %s", async (mock, pointer) => {
    const { status, body } = await (await shopWorkspace(server)).post("/mocks", {
      method: GET,
      template: true,
      ...mock,
    });

    expect([status, body.error.pointer]).toEqual([400, pointer]);
  });

  test("braces without template get a warning, and a key in YAML stays as typed", async () => {
    const workspace = await server.workspace();
    const yaml = `{ method: ${M}, effects: [{ put: c, key: 1.10, value: "{{ request }}" }] }`;
    const { body } = await workspace.post("/mocks", yaml, { "content-type": "application/yaml" });

    expect(body).toMatchObject({ effects: [{ key: "1.10" }], warnings: [{ pointer: "/effects/0/value" }] });
  });
});
