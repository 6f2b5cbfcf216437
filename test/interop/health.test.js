import { expect, test } from "vitest";
import { goCommand } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();

const serving = { code: 0, response: { status: "SERVING" } };

test("Go's health client gets SERVING without a workspace", async () => {
  expect(await goCommand("health", { endpoint: server.grpcEndpoint })).toMatchObject(serving);
});

test("a mock changes the health of its own workspace only", async () => {
  const [mocked, other] = [await server.workspace(), await server.workspace()];
  await mocked.mock({ method: "/grpc.health.v1.Health/Check", response: { status: "NOT_SERVING" } });

  expect(await goCommand("health", mocked)).toMatchObject({ code: 0, response: { status: "NOT_SERVING" } });
  expect(await goCommand("health", other)).toMatchObject(serving);
});
