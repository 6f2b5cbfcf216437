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

test.each([
  ["cancels in one burst", ["-at-once", "1500"], "Canceled"],
  ["expired deadlines", ["-expire", "100ms"], "DeadlineExceeded"],
])("1,500 %s from Go leave its other calls alive", async (_what, flags, outcome) => {
  const workspace = await server.workspace();
  await workspace.mock(
    ["Echo", "Hold"].map((name) => ({ method: `/resets.S/${name}`, kind: "bidi_stream", response: {} })),
  );
  expect(await goCommand("resets", workspace, { flags })).toEqual({ abandoned: { [outcome]: 1500 }, witness: "OK" });
});

test("Go is told the limit on metadata", async () => {
  const metadata = Object.fromEntries(["a", "b", "c", "d", "e"].map((name) => [name, "X".repeat(40_000)]));
  expect((await goCall(await server.workspace(), "/a.S/M", {}, { metadata })).message).toContain("131072 bytes");
});
