import { expect, test } from "vitest";
import { BYTES } from "../support/grpc.js";
import { sharedServer } from "../support/server.js";
import { ITEM, shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const SHOP = ["Get", "List", "Upload", "Chat"].map((name) => `/shop.Shop/${name}`);
const callEach = (workspace) => Promise.all(SHOP.map((method) => workspace.call(method, {}, ITEM)));

test("an error covers every kind of call, and a narrower mock outranks it", async () => {
  const workspace = await shopWorkspace(server, [
    { method: "/shop.Shop/Get", match_conditions: { count: 1 } },
    { method: "shop.Shop.*", error: { code: 7 } },
    { method: "*", error: { code: 14 } },
  ]);
  expect((await callEach(workspace)).map(({ code }) => code)).toEqual([7, 7, 7, 7]);
  expect((await workspace.call("/shop.Shop/Get", { count: 1 }, ITEM)).code).toBe(0);
  expect((await workspace.call("/other.S/M", { a: 1 })).code).toBe(14);
  expect((await workspace.requests())[0]).toMatchObject({ request: { a: 1 }, matched: true });
});

test("a method of unknown kind and type is answered without a half-close, or a message", async () => {
  const workspace = await shopWorkspace(server, [{ method: "*", error: { code: 14 } }]);
  const [speaking, silent] = [workspace.open("/other.S/M", { codec: BYTES }), workspace.open("/other.S/M")];
  speaking.send([8, 1]);
  expect([(await speaking.done).code, (await silent.done).code]).toEqual([14, 14]);
});

test("generate makes each method's own reply, and skips methods with no schema", async () => {
  const workspace = await shopWorkspace(server, [{ method: "*", generate: true }]);
  const calls = await callEach(workspace);
  expect(calls.map(({ responses }) => responses.length)).toEqual([1, 3, 1, 1]);
  expect(calls[0].response.displayName).toEqual(expect.any(String));
  expect(await workspace.call("/other.S/M")).toMatchObject({ code: 12, message: expect.stringContaining("no schema") });
});

test("a delay gives each method its empty reply, and a fault breaks the call", async () => {
  const workspace = await shopWorkspace(server, [
    { method: "*", delay_ms: 30 },
    { method: "*", match_metadata: { chaos: "on" }, fault: "reset_stream" },
  ]);
  expect((await callEach(workspace)).map(({ responses }) => responses)).toEqual([[{}], [], [{}], []]);
  for (const { duration_ms } of await workspace.requests()) expect(duration_ms).toBeGreaterThanOrEqual(30);
  expect((await workspace.call(SHOP[0], {}, { ...ITEM, metadata: { chaos: "on" } })).code).toBe(13);
});

test("wildcards keep state, and outlive a change of schema and an export", async () => {
  const workspace = await shopWorkspace(server, [
    { method: "*", keep_open: true, priority: 0 },
    { method: "*", times: 1, template: true, error: { code: 14, message: "{{ metadata['x'] }}" } },
    { method: "/shop.Shop/*", generate: true, match_metadata: { made: "1" } },
  ]);
  expect((await workspace.delete("/schemas")).status).toBe(204);
  const copy = await server.workspace();
  expect((await copy.post("/import", (await workspace.get("/export")).text)).status).toBe(201);
  expect(await copy.call("/a.S/M", {}, { metadata: { x: "once" } })).toMatchObject({ code: 14, message: "once" });
  expect((await copy.call("/a.S/M", {}, { timeoutMs: 100 })).code).toBe(4);
});

test.each([
  [{ response: {} }, "/response", "leave out response"],
  [{ sequence: [{ error: { code: 5 } }, { stream: [] }] }, "/sequence/1/stream", "leave out stream"],
  [{ error: { code: 5 }, match_conditions: { a: 1 } }, "/method", "only metadata"],
  [{ error: { code: 5 }, method: "/a.S/Get*" }, "/method", "must look like"],
])("a wildcard with %j is refused", async (mock, pointer, message) => {
  const { body } = await (await server.workspace()).post("/mocks", { method: "*", ...mock });
  expect(body.error).toMatchObject({ pointer, message: expect.stringContaining(message) });
});
