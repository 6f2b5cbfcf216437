// A verdict is true, false or uncertain, and never wrong.
import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { randomInteger, seededRandom } from "../../src/base/random.js";
import { BYTES } from "../support/grpc.js";
import { listOf } from "../support/heavy.js";
import { ownServer, sharedServer, workspaceWithMocks } from "../support/server.js";
import { ITEM, shopWorkspace } from "../support/shop.js";
import { verdictOf } from "../support/verdict.js";

const server = sharedServer();
const M = "/a.S/M";
const NEVER = { count: { exactly: 0 } };
const CHAT = { kind: "bidi_stream", response: {} };
const text = (length) => "x".repeat(length);

async function say(call, message) {
  call.send(message);
  await once(call.stream, "data");
}

describe("what the log has cut", () => {
  test("a stream past the messages that are kept is unknown to every operator and expression", async () => {
    const workspace = await workspaceWithMocks(server, M, [{ kind: "client_stream" }]);
    await workspace.stream(
      M,
      listOf(1500, (n) => ({ n, bad: n === 1199 })),
    );
    for (const pattern of [
      { match_expr: "requests.all(r, !r.bad)" },
      { match_stream: { $size: 1000 } },
      { match_stream: { $not: { $contains: { bad: true } } } },
      { match_conditions: { bad: true }, ...NEVER },
    ])
      expect(await verdictOf(workspace, M, pattern), JSON.stringify(pattern)).toBe("uncertain");
    expect(await verdictOf(workspace, M, { match_conditions: { n: 7 } })).toBe(true);
    expect(await verdictOf(workspace, M, { match_metadata: { a: "b" }, match_stream: { $size: 1 } })).toBe(false);
  });

  test.each([
    [70_000, false, true],
    [1024 * 1024 - 100, false, true],
    [1_100_000, "uncertain", "uncertain"],
  ])("for a message of %i bytes, a field's absence is %s and its value %s", async (length, lacks, has) => {
    const workspace = await workspaceWithMocks(server, M, [{}]);
    await workspace.call(M, { pad: text(length), pw: "secret" });
    expect(await verdictOf(workspace, M, { match_expr: "!has(request.pw)" })).toBe(lacks);
    expect(await verdictOf(workspace, M, { match_conditions: { pw: { $exists: false } } })).toBe(lacks);
    expect(await verdictOf(workspace, M, { match_conditions: { pw: "secret" } })).toBe(has);
  });

  test.each([
    [70_000, false],
    [1_100_000, "uncertain"],
  ])("a message of %i bytes between two others is not passed over", async (length, verdict) => {
    const workspace = await workspaceWithMocks(server, M, [{ kind: "client_stream" }]);
    await workspace.stream(M, [{ n: 1 }, { pad: text(length) }, { n: 2 }]);
    expect(await verdictOf(workspace, M, { match_stream: [{ n: 1 }, { n: 2 }] })).toBe(verdict);
  });

  test("an uncertain verdict names the limit, also for a message that was refused for its size", async () => {
    const workspace = await workspaceWithMocks(server, M, [{}]);
    expect((await workspace.call(M, Buffer.alloc(5_000_000), { codec: BYTES })).code).toBe(8);
    const { body } = await workspace.post("/verify", { method: M, match_conditions: { a: 1 }, ...NEVER });
    expect(body).toMatchObject({ uncertain: true, message: expect.stringContaining("--max-logged-message-bytes") });
  });
});

describe("a reset under an open call", () => {
  test("what the call does afterwards is logged, and what it did before is not", async () => {
    const workspace = await workspaceWithMocks(server, M, [CHAT]);
    const call = workspace.open(M);
    await say(call, { n: 1 });
    await workspace.post("/reset");
    expect(await verdictOf(workspace, M, NEVER)).toBe(true);
    await say(call, { n: 2 });
    call.end();
    await call.done;
    expect(await verdictOf(workspace, M, NEVER)).toBe(false);
    expect(await workspace.requests()).toMatchObject([
      { before_reset: true, requests: [{ n: 2 }], status: { code: 0 } },
    ]);
  });

  test("a call that only ends afterwards stays out", async () => {
    const workspace = await workspaceWithMocks(server, M, [CHAT]);
    const call = workspace.open(M);
    await say(call, {});
    await workspace.post("/reset");
    call.end();
    await call.done;
    expect(await workspace.requests()).toEqual([]);
  });
});

describe("a method's spelling", () => {
  test("a misspelt method of a declared service is refused with a suggestion", async () => {
    const workspace = await shopWorkspace(server);
    const { status, body } = await workspace.post("/verify", { method: "shop.Shop/Gett", ...NEVER });
    expect([status, body.error.message]).toEqual([400, expect.stringContaining("did you mean Get?")]);
  });

  test("a misspelt service gets a warning", async () => {
    const { body } = await (await shopWorkspace(server)).post("/verify", { method: "shop.Shoop/Get", ...NEVER });
    expect(body).toMatchObject({ ok: true, warnings: [{ message: expect.stringContaining("/shop.Shop/Get") }] });
  });

  test.each(["Shop/Get", "shop.Shop/Get", "/shop.Shop/Get", "shop.Shop.Get"])("the log takes %s", async (method) => {
    const workspace = await shopWorkspace(server, [{ method }]);
    await workspace.call("/shop.Shop/Get", {}, ITEM);
    expect(await workspace.requests(`?method=${method}`)).toHaveLength(1);
  });
});

describe("a failure that helps", () => {
  const spanOf = (n) => ({ name: `span-${n}`, note: text(300), attributes: [{ key: "k", value: { text: `v${n}` } }] });
  const withSpan = (name, value) => ({
    match_conditions: {
      resources: {
        $contains: {
          scopes: {
            $contains: {
              spans: { $contains: { name, attributes: { $contains: { key: "k", value: { text: value } } } } },
            },
          },
        },
      },
    },
  });

  test("one span of 300 can be verified, and a wrong value is found under four lists", async () => {
    const workspace = await workspaceWithMocks(server, M, [{}]);
    await workspace.call(M, { resources: [{ scopes: [{ spans: listOf(300, spanOf) }] }] });
    expect(await verdictOf(workspace, M, withSpan("span-250", "v250"))).toBe(true);
    const { body } = await workspace.post("/verify", { method: M, ...withSpan("span-250", "wrong") });
    expect(body.near_misses[0].reason).toBe(
      'resources[0].scopes[0].spans[250].attributes[0].value.text should be "wrong", but is "v250"',
    );
  });

  test("a call that was opened before its mock is answered", async () => {
    const workspace = await server.workspace();
    const call = workspace.open(M);
    await expect.poll(() => workspace.requests()).toHaveLength(1);
    await workspace.mock({ method: M, kind: "bidi_stream", match_conditions: { n: 1 }, response: { ok: true } });
    call.send({ n: 1 });
    call.send({ n: 1 });
    call.end();
    expect(await call.done).toMatchObject({ code: 0, responses: [{ ok: true }, { ok: true }] });
  });

  test("a scenario whose last mock was replaced starts afresh", async () => {
    const first = { scenario: { name: "s", state: "start", next: "later" } };
    const workspace = await workspaceWithMocks(server, M, [first]);
    await workspace.call(M);
    await workspace.put(`/mocks/${workspace.mockIds[0]}`, { method: "/a.S/Other" });
    await workspace.mock({ method: M, ...first });
    expect((await workspace.call(M)).code).toBe(0);
  });
});

describe("against a model that forgets nothing", () => {
  const KINDS = { "/a.S/One": "unary", "/a.S/Many": "client_stream", "/a.S/Chat": "bidi_stream" };
  const LIMITS = { maxLogCalls: 6, maxLoggedMessageBytes: 200 };
  /** Each with what it means, for the messages of one call. */
  const PATTERNS = [
    () => [{}, () => true],
    (n) => [{ match_conditions: { n } }, (all) => all.some((each) => each.n === n)],
    (n) => [{ match_conditions: { n: { $ne: n } } }, (all) => all.some((each) => each.n !== n)],
    () => [{ match_conditions: { pad: { $exists: false } } }, (all) => all.some((each) => !each.pad)],
    (n) => [{ match_stream: { $size: n } }, (all) => all.length === n],
    (n) => [{ match_stream: { $not: { $contains: { n } } } }, (all) => all.every((each) => each.n !== n)],
    (n) => [{ match_expr: `requests.all(r, r.n != ${n})` }, (all) => all.every((each) => each.n !== n)],
    () => [{ match_expr: "!has(request.pad)" }, (all) => !all.at(-1).pad],
  ];
  const COUNTS = [
    (n) => [{ exactly: n }, (count) => count === n],
    (n) => [{ at_least: n }, (count) => count >= n],
    (n) => [{ at_most: n }, (count) => count <= n],
  ];

  test("every verdict is the model's or uncertain, and certain while nothing is lost", async () => {
    const tiny = await ownServer(LIMITS);
    const seen = new Set();
    async function play(seed) {
      const random = seededRandom("verdicts", seed);
      const upTo = (most) => randomInteger(random, 0, most);
      const pick = (items) => items[upTo(items.length - 1)];
      const message = () => ({ n: upTo(3), ...(random() < 0.1 && { pad: text(300) }) });
      const workspace = await tiny.workspace();
      await workspace.mock(Object.entries(KINDS).map(([method, kind]) => ({ method, kind, response: {} })));
      let calls = [];
      let chat;
      function pattern() {
        const method = pick(Object.keys(KINDS));
        const [spec, holds] = pick(PATTERNS)(upTo(3));
        const fits = (call) => call.method === method && call.messages.length > 0 && holds(call.messages);
        return { spec: { method, ...spec }, fits };
      }
      function counted() {
        const { spec, fits } = pattern();
        const [count, holds] = pick(COUNTS)(upTo(2));
        return [{ ...spec, count }, holds(calls.filter(fits).length)];
      }
      function ordered() {
        const [first, second] = [pattern(), pattern()];
        const index = calls.findIndex(first.fits);
        return [{ in_order: [first.spec, second.spec] }, index >= 0 && calls.slice(index + 1).some(second.fits)];
      }
      const actions = {
        async call() {
          const method = pick(["/a.S/One", "/a.S/Many"]);
          const messages = listOf(method === "/a.S/One" ? 1 : 1 + upTo(2), message);
          calls.push({ method, messages });
          await workspace.stream(method, messages);
        },
        async chat() {
          if (!chat) calls.push({ method: "/a.S/Chat", messages: [], call: workspace.open("/a.S/Chat") });
          chat ??= calls.at(-1);
          chat.messages.push(message());
          await say(chat.call, chat.messages.at(-1));
          if (chat.messages.length < 4 && random() < 0.7) return;
          chat.call.end();
          await chat.call.done;
          chat = undefined;
        },
        async reset() {
          await workspace.post("/reset");
          calls = chat ? [Object.assign(chat, { messages: [], sawReset: true })] : [];
        },
        async verify() {
          const [spec, truth] = pick([counted, counted, ordered])();
          const verdict = await verdictOf(workspace, spec.method, spec);
          const isLossy =
            calls.length > LIMITS.maxLogCalls || calls.some(({ messages }) => messages.some(({ pad }) => pad));
          const story = JSON.stringify({ seed, spec, calls: calls.map(({ method, messages }) => [method, messages]) });
          expect(isLossy ? [truth, "uncertain"] : [truth], story).toContain(verdict);
          seen.add(`${isLossy ? "lossy" : "whole"} ${verdict}`);
          if (chat?.sawReset) seen.add("open at a reset");
        },
      };
      const choices = [...listOf(4, () => "call"), ...listOf(3, () => "chat"), "reset", ...listOf(8, () => "verify")];
      for (let step = 0; step < 150; step++) await actions[pick(choices)]();
      chat?.call.cancel();
    }
    await Promise.all(listOf(10, play));
    expect([...seen].sort()).toEqual([
      "lossy false",
      "lossy true",
      "lossy uncertain",
      "open at a reset",
      "whole false",
      "whole true",
    ]);
  });
});

describe("a call that came before its schema", () => {
  const proto = (text) =>
    `syntax = "proto3"; package late; import "google/protobuf/any.proto"; import "google/protobuf/struct.proto"; ${text}`;
  const SERVICE = proto(`message R { int32 n = 2; google.protobuf.Any any = 3; }
    service S { rpc M(R) returns (R); rpc V(google.protobuf.Value) returns (R); }`);
  const any = Buffer.from("\x1a\x0e\x0a\x08x/late.P\x12\x02\x08\x05");

  test.each([
    ["M", Buffer.of(0x10, 7), false, { n: 7 }],
    ["M", any, true, { any: { "@type": "x/late.P", id: 5 } }],
    ["V", Buffer.of(0x08, 0), true, { $eq: null }],
  ])("is judged by it: %s %o", async (name, bytes, hasService, match_conditions) => {
    const workspace = await server.workspace();
    const method = `/late.S/${name}`;
    if (hasService) await workspace.post("/schemas", { files: { "s.proto": SERVICE } });
    await workspace.mock({ method: "*", error: { code: 14 } });
    await workspace.call(method, bytes, { codec: BYTES });
    await workspace.post("/schemas", {
      files: { "s.proto": SERVICE, "p.proto": proto("message P { int32 id = 1; }") },
    });
    const verdict = async (exactly) =>
      (await workspace.post("/verify", { method, match_conditions, count: { exactly } })).status;

    expect([await verdict(0), await verdict(1)]).toEqual([417, 200]);
    expect((await workspace.get(`/requests/messages?method=${method}`)).body).toEqual({
      messages: [bytes.toString("base64")],
    });
  });
});
