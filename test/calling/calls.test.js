import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BYTES, codecOf, frame, JSON_TEXT, loadProto, rawCall, STRUCT } from "../support/grpc.js";
import { sharedServer } from "../support/server.js";

const server = sharedServer();
const M = "/users.UserService/GetUser";
// A message with the varint field 2, as a generated client would send it.
const TYPED = Buffer.from([0x10, 0x2a]);

async function workspaceWith(...mocks) {
  const workspace = await server.workspace();
  await workspace.mock(mocks.map((mock) => ({ method: M, ...mock })));
  return workspace;
}

const nested = (levels) => (levels === 1 ? {} : { a: nested(levels - 1) });

describe("Struct", () => {
  test("any JSON object comes back the same, and is logged as it was sent", async () => {
    const workspace = await server.workspace();
    const key = fc.oneof(fc.string({ unit: "grapheme" }), fc.constantFrom("__proto__", "constructor", "toJSON"));
    const objects = fc.dictionary(key, fc.jsonValue({ maxDepth: 3, stringUnit: "grapheme" }));
    await fc.assert(
      fc.asyncProperty(objects, async (object) => {
        const text = JSON.stringify(object);
        fc.pre(!/\d{16}/.test(text));
        await workspace.mock({ method: M, response: object });
        expect(JSON.stringify((await workspace.call(M, JSON.parse(text))).response)).toBe(text);
        expect(JSON.stringify((await workspace.requests("?limit=1"))[0].request)).toBe(text);
      }),
      { seed: 1, numRuns: 100 },
    );
  });

  test("a mock with no reply answers with an empty message", async () => {
    expect(await (await workspaceWith({})).call(M)).toMatchObject({ code: 0, responses: [{}] });
  });
});

describe("JSON text", () => {
  const options = { codec: JSON_TEXT };
  const match_conditions = { id: 1, tags: ["a", null], inner: { ok: true } };

  test.each([
    ["plain", match_conditions],
    [
      "wrapped as a Struct",
      {
        fields: {
          id: { numberValue: 1 },
          tags: { listValue: { values: [{ stringValue: "a" }, { nullValue: "NULL_VALUE" }] } },
          inner: { structValue: { fields: { ok: { boolValue: true, kind: "boolValue" } } } },
        },
      },
    ],
  ])("%s is answered in JSON text", async (_form, request) => {
    const workspace = await workspaceWith({ match_conditions, response: { name: "Åse" } });
    expect((await workspace.call(M, request, options)).response).toEqual({ name: "Åse" });
    expect((await workspace.requests())[0].request).toEqual(match_conditions);
  });

  test("a field that merely has the name fields is data", async () => {
    const workspace = await workspaceWith({ match_conditions: { fields: { a: 1 } } });
    expect((await workspace.call(M, { fields: { a: 1 } }, options)).code).toBe(0);
  });

  test("broken text gives its place", async () => {
    const outcome = await (await workspaceWith({})).call(M, '\n{"a":', { codec: BYTES });
    expect(outcome).toMatchObject({ code: 3, message: expect.stringContaining("line 2, column 6") });
  });
});

describe("a payload that is neither", () => {
  test.each([
    ["a number field", TYPED],
    ["a string in field 1", Buffer.from("\x0a\x03abc")],
    ["a message in field 1", Buffer.from("\x0a\x03\x0a\x01a")],
    ["a Struct that is cut short", STRUCT.encode({ a: "bcd" }).subarray(0, -1)],
  ])("is not read as an empty Struct: %s", async (_what, payload) => {
    const outcome = await (await workspaceWith({ response: {} })).call(M, payload, { codec: BYTES });
    expect(outcome).toMatchObject({ code: 3, message: expect.stringContaining("upload that schema") });
  });

  test("is still answered by a mock with only an error", async () => {
    const workspace = await workspaceWith(
      { error: { code: "unavailable" } },
      { match_conditions: { a: 1 }, error: { code: 5 } },
    );
    expect((await workspace.call(M, TYPED, { codec: BYTES })).code).toBe(14);
  });
});

describe("bad input on the wire gets a prompt error, is logged, and the next call works", () => {
  const gzip = { "grpc-encoding": "gzip" };
  test.each(
    [
      ["a truncated message", {}, frame(Buffer.from("ab"), { length: 9 }), 13, "middle of a message"],
      ["no message", {}, Buffer.alloc(0), 12, "without a request message"],
      ["two messages", {}, Buffer.concat([frame(Buffer.alloc(0)), frame(Buffer.alloc(0))]), 12, "several messages"],
      ["a corrupt gzip body", gzip, frame(Buffer.from("not gzip"), { compressed: true }), 13, "decompress"],
      ["an unknown compression", { "grpc-encoding": "lz4" }, frame(TYPED, { compressed: true }), 12, "lz4"],
      ["a message over the limit", {}, frame(TYPED, { length: 4 * 2 ** 20 + 1 }), 8, "--max-message-bytes"],
      ["a gzip bomb", gzip, frame(gzipSync(Buffer.alloc(5 * 2 ** 20)), { compressed: true }), 8, "--max-message-bytes"],
      ["a Struct nested too deeply", {}, frame(STRUCT.encode(nested(33))), 8, "--max-depth"],
      ["JSON text nested too deeply", {}, frame(JSON_TEXT.encode(nested(33))), 8, "--max-depth"],
      ["a malformed deadline", { "grpc-timeout": "soon" }, frame(Buffer.alloc(0)), 13, "grpc-timeout"],
    ].map(([what, headers, body, code, message]) => ({ what, headers, body, code, message })),
  )("$what", async ({ headers, body, code, message }) => {
    const workspace = await workspaceWith({});
    const outcome = await rawCall(server.grpcEndpoint, M, { "workspace-id": workspace.id, ...headers }, body);
    expect(outcome).toMatchObject({ httpStatus: 200, code, message: expect.stringContaining(message) });
    expect((await workspace.requests())[0].status.code).toBe(code);
    expect((await workspace.call(M, nested(32))).code).toBe(0);
  });

  test("another content type is a 415", async () => {
    expect((await rawCall(server.grpcEndpoint, M, { "content-type": "text/plain" }, "x")).httpStatus).toBe(415);
  });
});

test("an error arrives with its code and message intact", async () => {
  const message = "full, 100% – später\n";
  const workspace = await workspaceWith({ error: { code: "Resource_Exhausted", message } });
  expect(await workspace.call(M)).toMatchObject({ code: 8, message, responses: [] });
});

describe("a delay", () => {
  const activeTimers = () => process.getActiveResourcesInfo().filter((name) => name === "Timeout").length;

  test("holds the reply back", async () => {
    const workspace = await workspaceWith({ delay_ms: 120 });
    expect((await workspace.call(M)).code).toBe(0);
    expect((await workspace.requests())[0].duration_ms).toBeGreaterThanOrEqual(120);
  });

  test("ends at the deadline, even if the client does not cancel", async () => {
    const workspace = await workspaceWith({ delay_ms: 600_000 });
    const headers = { "workspace-id": workspace.id, "grpc-timeout": "50m" };
    expect((await rawCall(server.grpcEndpoint, M, headers, frame(Buffer.alloc(0)))).code).toBe(4);
  });

  test("frees its timers on a cancel, which is logged", async () => {
    const workspace = await workspaceWith({ delay_ms: 600_000 });
    const before = activeTimers();
    const calls = Array.from({ length: 50 }, () => workspace.open(M, { timeoutMs: 500_000 }));
    for (const call of calls) call.stream.end({});
    await expect.poll(() => workspace.requests("?matched=true")).toHaveLength(50);
    expect(activeTimers()).toBeGreaterThan(before + 90);
    expect((await workspace.requests())[0]).toMatchObject({ status: null, duration_ms: null });
    for (const call of calls) call.cancel();
    await expect.poll(() => workspace.requests("?status=CANCELLED")).toHaveLength(50);
    expect(activeTimers()).toBeLessThan(before + 10);
  });
});

test("many 256 KB calls on one connection all succeed", async () => {
  const big = { text: "x".repeat(256 * 1024) };
  const workspace = await workspaceWith({ response: big });
  const outcomes = await Promise.all(Array.from({ length: 200 }, () => workspace.call(M, big)));
  expect(new Set(outcomes.map(({ code }) => code))).toEqual(new Set([0]));
});

describe("health", () => {
  const root = loadProto("node_modules/grpc-health-check/proto/health/v1/health.proto");
  const options = { codec: codecOf(root.lookupType("HealthCheckRequest"), root.lookupType("HealthCheckResponse")) };
  const CHECK = "/grpc.health.v1.Health/Check";

  test("is SERVING with no workspace", async () => {
    expect((await server.grpc.call(CHECK, {}, options)).response).toEqual({ status: "SERVING" });
  });

  test("can be mocked, and is SERVING where no mock matches", async () => {
    const workspace = await workspaceWith({
      method: CHECK,
      match_conditions: { service: "db" },
      response: { status: "NOT_SERVING" },
    });
    expect((await workspace.call(CHECK, { service: "db" }, options)).response).toEqual({ status: "NOT_SERVING" });
    expect((await workspace.call(CHECK, {}, options)).response).toEqual({ status: "SERVING" });
  });
});
