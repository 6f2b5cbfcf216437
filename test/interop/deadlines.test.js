import { status } from "@grpc/grpc-js";
import { expect, test } from "vitest";
import { goCall } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const method = "/shop.Orders/Place";

// Go resets the stream in the same way for both, so the server has to tell them apart by the time.
test.each([
  ["DEADLINE_EXCEEDED", ["-timeout", "1s"]],
  ["CANCELLED", ["-cancel-after", "1s"]],
])("a Go call that ends with %s during a delay is logged so", async (name, flags) => {
  const workspace = await server.workspace();
  const { mock_id } = await workspace.mock({ method, delay_ms: 600_000, response: {} });

  expect((await goCall(workspace, method, {}, { flags })).code).toBe(status[name]);

  // The client gives up on its own, and may exit before the server has heard of it.
  await expect
    .poll(() => workspace.requests(), { timeout: 30_000 })
    .toMatchObject([{ mock_id, status: { code: status[name], name } }]);
});

// Go sends these in seconds and in minutes. Both overflow a Node timer, which would then fire at once.
test.each([2, 100])("a deadline %i years away does not cut a delay short", async (years) => {
  const workspace = await server.workspace();
  await workspace.mock({ method, delay_ms: 200, response: { placed: true } });

  const result = await goCall(workspace, method, {}, { flags: ["-timeout", `${years * 365 * 24}h`] });

  expect(result).toMatchObject({ code: status.OK, response: { placed: true } });
  expect(server.output()).not.toContain("TimeoutOverflowWarning");
});
