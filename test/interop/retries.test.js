import { status } from "@grpc/grpc-js";
import { expect, test } from "vitest";
import { goCall } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const method = "/shop.Stock/Check";
const success = { response: { count: 3 } };
const outage = { error: { code: "UNAVAILABLE" } };
const pushback = (ms) => ({ ...outage, trailers: { "grpc-retry-pushback-ms": ms } });

async function callWithRetries(mocks, { backoff = "0.01s" } = {}) {
  const workspace = await server.workspace();
  await workspace.mock(mocks.map((mock) => ({ method, ...mock })));
  const retryPolicy = {
    maxAttempts: 4,
    initialBackoff: backoff,
    maxBackoff: backoff,
    backoffMultiplier: 1,
    retryableStatusCodes: ["UNAVAILABLE"],
  };
  const config = { methodConfig: [{ name: [{ service: "shop.Stock" }], retryPolicy }] };
  const outcome = await goCall(workspace, method, {}, { flags: ["-service-config", JSON.stringify(config)] });
  const verify = async (pattern) => (await workspace.post("/verify", { method, ...pattern })).body;
  return { outcome, verify };
}

test.each([
  ["times", [success, { ...outage, times: 2 }]],
  ["a sequence", [{ sequence: [outage, outage, success] }]],
])("Go's retry policy recovers from two failures made with %s", async (_, mocks) => {
  const { outcome, verify } = await callWithRetries(mocks);

  expect(outcome).toMatchObject({ code: status.OK, ...success });
  expect(await verify({ count: { exactly: 3 } })).toEqual({ ok: true, count: 3 });
  expect(await verify({ match_metadata: { "grpc-previous-rpc-attempts": 2 } })).toEqual({ ok: true, count: 1 });
});

test("grpc-retry-pushback-ms takes the place of the policy's backoff", async () => {
  // Left to its own backoff, the client would reach its deadline before the second attempt.
  const { outcome, verify } = await callWithRetries([{ sequence: [pushback(1), success] }], { backoff: "36000s" });

  expect(outcome).toMatchObject({ code: status.OK, ...success });
  expect(await verify({ count: { exactly: 2 } })).toEqual({ ok: true, count: 2 });
});

test.each([
  ["a negative grpc-retry-pushback-ms", pushback(-1)],
  ["an error that comes after headers", { ...outage, headers: { "x-served-by": "stock" } }],
])("%s stops the retries", async (_, failure) => {
  const { outcome, verify } = await callWithRetries([{ sequence: [failure, success] }]);

  expect(outcome.code).toBe(status.UNAVAILABLE);
  expect(await verify({ count: { exactly: 1 } })).toEqual({ ok: true, count: 1 });
});
