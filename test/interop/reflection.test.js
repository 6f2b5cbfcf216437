import { describe, expect, test } from "vitest";
import { grpcurlVersions } from "./client-paths.js";
import { grpcurl, grpcurlCall, stdoutOf } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();

const structRpc = (name) => `rpc ${name} ( .google.protobuf.Struct ) returns ( .google.protobuf.Struct );`;

async function workspaceWith(...methods) {
  const workspace = await server.workspace();
  await workspace.mock(methods.map((method) => ({ method, response: { method } })));
  return workspace;
}

describe.each(grpcurlVersions)("grpcurl %s", (version) => {
  const output = async (target, ...args) => stdoutOf(await grpcurl(target, args, { version }));
  const list = async (target, ...args) => (await output(target, "list", ...args)).trim().split("\n");
  const mockedServices = async (target) => (await list(target)).filter((name) => !name.startsWith("grpc."));

  test("a bare describe shows several services of one package, and one with no package", async () => {
    const workspace = await workspaceWith("/shop.Orders/Place", "/shop.Carts/Add", "/shop.v2.Carts/Drop", "/Echo/Say");

    const description = await output(workspace, "describe");

    for (const [service, name] of [
      ["shop.Orders", "Place"],
      ["shop.Carts", "Add"],
      ["shop.v2.Carts", "Drop"],
      ["Echo", "Say"],
    ]) {
      expect(description).toContain(
        `${service} is a service:\nservice ${service.split(".").at(-1)} {\n  ${structRpc(name)}\n}`,
      );
    }
  });

  test("calls a service with no package", async () => {
    const workspace = await workspaceWith("/Echo/Say");
    const { response } = await grpcurlCall(workspace, "/Echo/Say", {}, { version });
    expect(response).toEqual({ method: "/Echo/Say" });
  });

  test("describes a method", async () => {
    const workspace = await workspaceWith("/shop.Orders/Place");
    expect(await output(workspace, "describe", "shop.Orders.Place")).toBe(
      `shop.Orders.Place is a method:\n${structRpc("Place")}\n`,
    );
  });

  test("describes google.protobuf.Struct", async () => {
    const workspace = await workspaceWith("/shop.Orders/Place");
    expect(await output(workspace, "describe", "google.protobuf.Struct")).toContain(
      "map<string, .google.protobuf.Value> fields = 1;",
    );
  });

  test("reports an unknown symbol as not found", async () => {
    const workspace = await workspaceWith("/shop.Orders/Place");
    const result = await grpcurl(workspace, ["describe", "shop.Nothing"], { version });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("Symbol not found: shop.Nothing") });
  });

  test("sees each write as soon as it returns", async () => {
    const workspace = await server.workspace();
    expect(await mockedServices(workspace)).toEqual([]);

    const place = await workspace.mock({ method: "/shop.Orders/Place", response: {} });
    expect(await mockedServices(workspace)).toEqual(["shop.Orders"]);

    await workspace.mock({ method: "/shop.Orders/Cancel", response: {} });
    expect(await list(workspace, "shop.Orders")).toEqual(["shop.Orders.Cancel", "shop.Orders.Place"]);

    await workspace.put(`/mocks/${place.mock_id}`, { method: "/shop.Carts/Add", response: {} });
    expect(await mockedServices(workspace)).toEqual(["shop.Carts", "shop.Orders"]);
    expect(await list(workspace, "shop.Orders")).toEqual(["shop.Orders.Cancel"]);

    await workspace.delete(`/mocks/${place.mock_id}`);
    expect(await mockedServices(workspace)).toEqual(["shop.Orders"]);
  });

  describe.each([
    ["no workspace", undefined],
    ["an unknown workspace", `ws-${"0".repeat(26)}`],
  ])("with %s", (_, id) => {
    test.each([["list"], ["describe shop.Orders"], ["shop.Orders/Place"]])("%s names workspace-id", async (command) => {
      const result = await grpcurl({ endpoint: server.grpcEndpoint, id }, command.split(" "), { version });
      expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("workspace-id") });
    });
  });
});
