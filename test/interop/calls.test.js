import { status } from "@grpc/grpc-js";
import { describe, expect, test } from "vitest";
import { goCall, pythonCall } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const method = "/shop.Orders/Place";

describe.each([
  ["Go", goCall],
  ["Python", pythonCall],
])("from %s", (_, call) => {
  test("empty and zero values survive in both directions", async () => {
    const values = { s: "", n: 0, b: false, z: null, l: [1, []], o: {} };
    const workspace = await server.workspace();
    await workspace.mock({ method, response: values });

    expect((await call(workspace, method, values)).response).toEqual(values);
    expect((await workspace.requests())[0].request).toEqual(values);
  });

  test("__proto__ and constructor are plain keys", async () => {
    // Parsed, because in an object literal `__proto__` would set the prototype.
    const request = JSON.parse('{"__proto__":{"role":"admin"},"constructor":"c"}');
    const response = JSON.parse('{"__proto__":{"ok":true},"constructor":{"prototype":1}}');
    const entries = (object) => new Map(Object.entries(object));
    const workspace = await server.workspace();
    await workspace.mock({ method, match_conditions: request, response });

    expect(entries((await call(workspace, method, request)).response)).toEqual(entries(response));
    expect(entries((await workspace.requests())[0].request)).toEqual(entries(request));
    expect((await call(workspace, method, { constructor: "c" })).code).toBe(status.UNIMPLEMENTED);
  });

  test("a status message with a percent sign and non-ASCII text arrives intact", async () => {
    const error = { code: status.RESOURCE_EXHAUSTED, message: "full, 100% – später" };
    const workspace = await server.workspace();
    await workspace.mock({ method, error });

    expect(await call(workspace, method)).toMatchObject(error);
  });

  test("a miss on a 1 MB request gets one short line that names the field", async () => {
    const workspace = await server.workspace();
    await workspace.mock({ method, match_conditions: { note: "short" }, response: {} });

    const { code, message } = await call(workspace, method, { note: "ä".repeat(500_000) });

    expect(code).toBe(status.UNIMPLEMENTED);
    expect(message).toContain("note");
    expect(message).toMatch(/^.{1,1000}$/);
  });

  test("metadata picks the mock", async () => {
    const workspace = await server.workspace();
    await workspace.mock([
      { method, match_metadata: { "X-Tenant": "north" }, response: { tenant: "north" } },
      { method, match_metadata: { "X-Tenant": "south" }, response: { tenant: "south" } },
    ]);

    const { response } = await call(workspace, method, {}, { metadata: { "x-tenant": "north" } });

    expect(response).toEqual({ tenant: "north" });
  });

  test.each([
    ["no workspace", undefined],
    ["an unknown workspace", `ws-${"0".repeat(26)}`],
  ])("a call with %s is told about workspace-id", async (_, id) => {
    expect(await call({ endpoint: server.grpcEndpoint, id }, method)).toMatchObject({
      code: status.FAILED_PRECONDITION,
      message: expect.stringContaining("workspace-id"),
    });
  });
});
