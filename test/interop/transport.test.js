import { expect, test } from "vitest";
import { goCall, goCommand } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();

test("a request that Go compresses with gzip is matched", async () => {
  const [method, request] = ["/shop.Orders/Place", { note: "again and ".repeat(10_000) }];
  const workspace = await server.workspace();
  await workspace.mock({ method, match_conditions: request, response: { placed: true } });

  expect((await goCall(workspace, method, request, { flags: ["-gzip"] })).response).toEqual({ placed: true });
});

// gRPC servers by default close an idle connection after a few pings, with "too_many_pings".
test("keepalive pings on an idle connection are all answered", async () => {
  expect(await goCommand("keepalive", { endpoint: server.grpcEndpoint }, { flags: ["-pings", "100"] })).toBe(100);
});
