// Input within the limits that must not end the process, or change another workspace's answers.
import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { cappedServer } from "../support/capped-server.js";
import { BYTES } from "../support/grpc.js";
import { liveHeapBytes } from "../support/heap.js";
import { big, listOf, withHeavySchema } from "../support/heavy.js";
import { metricsOf } from "../support/metrics.js";
import { ownServer } from "../support/server.js";

const [ONE, MANY, CHAT] = ["One", "Many", "Chat"].map((name) => `/heavy.S/${name}`);
const M = "/a.S/M";
const MIB = 2 ** 20;
const raw = { codec: BYTES };
const exhausted = (flag) => ({ code: 8, message: expect.stringContaining(flag) });
const patternMock = (source) => ({ method: M, match_conditions: { q: { $regex: source } }, response: { source } });

async function typedWorkspace(server, mocks) {
  const workspace = await withHeavySchema(await server.workspace());
  await workspace.mock(mocks);
  return workspace;
}

/** Opens a call and leaves it open. Gives it once all is answered, with its outcome if it was ended instead. */
async function openAfter(workspace, messages) {
  const call = workspace.open(CHAT, raw);
  const answered = new Promise((resolve) =>
    call.stream.on("data", () => call.responses.length === messages.length && resolve()),
  );
  for (const message of messages) call.send(message);
  return { ...call, outcome: await Promise.race([answered, call.done]) };
}

describe("open calls", () => {
  test("their log text counts, and the heaviest workspace gives way to another", async () => {
    const server = await cappedServer();
    const [heavy, light] = [await typedWorkspace(server, { method: CHAT, response: {} }), await server.workspace()];
    await light.mock({ method: M, match_conditions: { a: { $exists: true } } });
    const calls = [];
    while (calls.length < 100 && !calls.at(-1)?.outcome)
      calls.push(
        await openAfter(
          heavy,
          listOf(32, () => big.text(32_000)),
        ),
      );
    expect(calls.pop().outcome).toMatchObject(exhausted("--max-buffered-bytes"));
    expect((await light.call(M, { a: "x".repeat(3_000_000) })).code).toBe(0);
    expect(await Promise.race(calls.map(({ done }) => done))).toMatchObject(exhausted("--max-buffered-bytes"));
  });

  test("an idle one does not keep its last message", async () => {
    const server = await cappedServer();
    const workspace = await typedWorkspace(server, {
      method: CHAT,
      match_conditions: { text: { $ne: "" } },
      response: {},
    });
    const before = await liveHeapBytes(server);
    for (let count = 0; count < 20; count++)
      expect((await openAfter(workspace, [big.text(4_000_000)])).outcome).toBeUndefined();
    expect((await liveHeapBytes(server)) - before).toBeLessThan(16 * MIB);
  });

  test("a stream counts at its decoded size if a mock reads it, and is not built if none does", async () => {
    const workspace = await typedWorkspace(await cappedServer(), { method: MANY });
    const send = () =>
      workspace.stream(
        MANY,
        listOf(2, () => big.pairs(650_000)),
        raw,
      );
    expect((await send()).code).toBe(0);
    await workspace.mock({ method: MANY, match_expr: "size(requests) > 0" });
    expect(await send()).toMatchObject(exhausted("--max-buffered-bytes"));
  });
});

describe("a large message", () => {
  test("is refused if it is malformed, though no mock reads it", async () => {
    const workspace = await typedWorkspace(await ownServer(), { method: ONE });
    const outcome = await workspace.call(ONE, big.longs(200_000).subarray(0, -1), raw);
    expect(outcome).toMatchObject({ code: 3, message: expect.stringContaining("not a valid heavy.Big") });
  });

  test("reaches conditions, expressions and the log as it was sent", async () => {
    const workspace = await (await ownServer()).workspace();
    const fields = listOf(8000, (n) => [n === 77 ? "__proto__" : `k${n}`, n]);
    const request = {
      rows: [[], listOf(9000, (n) => ({ n, at: [n] }))],
      table: Object.fromEntries(fields),
      last: -1.5,
    };
    await workspace.mock({
      method: M,
      match_conditions: { table: { $size: 8000 } },
      template: true,
      response: "{{ request }}",
    });
    const sent = JSON.stringify(request);
    expect(String((await workspace.call(M, sent, raw)).response)).toBe(sent);
    expect(JSON.stringify((await workspace.requests())[0].request)).toBe(sent);
  });

  test("costs an expression only the parts that it looks at", async () => {
    const mock = { method: ONE, match_expr: "request.text == 'xx' && has(request.pairs) && request.pairs[1].b == 2" };
    const workspace = await typedWorkspace(await ownServer(), mock);
    expect((await workspace.call(ONE, Buffer.concat([big.pairs(150_000), big.text(2)]), raw)).code).toBe(0);
  });

  test("is read again for a mock that came after it", async () => {
    const workspace = await typedWorkspace(await ownServer(), { method: MANY, error: { code: "ABORTED" } });
    const call = workspace.open(MANY, raw);
    for (const length of [1, 100_000]) call.send(big.text(length));
    await expect.poll(async () => (await workspace.requests())[0]?.requests[1]?.text?.length).toBe(100_000);
    await workspace.mock({ method: MANY, match_stream: [{ text: "x" }, { text: { $size: 100_000 } }] });
    call.end();
    expect((await call.done).code).toBe(0);
  });
});

describe("compiled workspaces", () => {
  test("the default limit fits the heap: large workspaces take turns, and one too large is refused", async () => {
    const server = await cappedServer();
    const batch = listOf(12_000, (id) => ({ method: M, match_conditions: { id }, response: { id } }));
    const workspaces = [];
    for (let count = 0; count < 4; count++) {
      workspaces.push(await server.workspace());
      await workspaces[count].mock(batch);
    }
    expect((await workspaces[0].call(M, { id: 7 })).response).toEqual({ id: 7 });
    const { body } = await workspaces[0].post("/mocks", [...batch, ...batch]);
    expect(body.error.message).toContain("--max-cached-bytes");
  });

  test("patterns count, and one that many mocks use counts once", async () => {
    const workspace = await (await cappedServer({ maxCachedBytes: 16 * MIB })).workspace();
    const { body } = await workspace.post(
      "/mocks",
      listOf(25_000, (n) => patternMock(`^user-${n}-[a-z]+$`)),
    );
    expect(body.error.message).toContain("--max-cached-bytes");
    expect(
      (
        await workspace.post(
          "/mocks",
          listOf(3000, () => patternMock("^user-1-[a-z]+$")),
        )
      ).status,
    ).toBe(201);
  });

  test("a workspace's patterns cost it the same, whatever others compile", async () => {
    const server = await ownServer({ maxSteps: 100_000 });
    const [workspace, other] = [await server.workspace(), await server.workspace()];
    await workspace.mock([
      ...listOf(300, (n) => patternMock(`^user-${n}-[a-z]+$`)),
      ...listOf(20, (n) => ({ method: M, match_expr: `request.q.matches('^other-${n}-[a-z]{90}$')` })),
    ]);
    await other.mock(listOf(120, (n) => patternMock(`[a-z]{1000}b{1000}c{1000}d{1000}e{900}${n}`)));
    expect((await workspace.call(M, { q: "user-0-a" })).response).toEqual({ source: "^user-0-[a-z]+$" });
  });

  test("a heavy workspace with calls open gives way to a lighter one", async () => {
    const server = await cappedServer({ maxCachedBytes: 12 * MIB });
    const [heavy, light] = [await server.workspace(), await server.workspace()];
    const mock = (length) => ({ method: M, keep_open: true, response: { text: "x".repeat(length) } });
    await heavy.mock(mock(2_000_000));
    const held = heavy.open(M);
    held.stream.end({});
    await once(held.stream, "data");
    await light.mock(mock(1_500_000));
    expect(await held.done).toMatchObject(exhausted("--max-cached-bytes"));
    expect((await metricsOf(server)).stubwire_cached_workspaces).toBe(1);
  });

  test("exports and reads of the log are not held whole", async () => {
    const workspace = await (await cappedServer()).workspace();
    const text = "é€".repeat(200_000);
    await workspace.mock(listOf(12, () => ({ method: M, response: { text } })));
    for (let count = 0; count < 7; count++) await workspace.call(M);
    const read = async (path) => (await (await fetch(workspace.url + path)).arrayBuffer()).byteLength;
    for (const path of ["/export", "/requests"])
      for (const bytes of await Promise.all(listOf(8, () => read(path)))) expect(bytes).toBeGreaterThan(7_000_000);
  });
});

test("in a container, the default limits follow its memory", async () => {
  const preloads = [`process.constrainedMemory = () => ${256 * MIB}`];
  const workspace = await (await cappedServer({}, { heapMib: 2048, preloads })).workspace();
  const post = () =>
    workspace.post(
      "/mocks",
      listOf(3, () => ({ method: M, response: { text: "x".repeat(3_000_000) } })),
    );
  expect((await post()).status).toBe(201);
  expect((await post()).body.error.message).toContain(`over the limit of ${53 * MIB} bytes (--max-cached-bytes)`);
});
