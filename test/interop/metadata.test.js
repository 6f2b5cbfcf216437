import { status } from "@grpc/grpc-js";
import { describe, expect, test } from "vitest";
import { grpcurlVersions } from "./client-paths.js";
import { goCall, grpcurlCall } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const method = "/shop.Orders/Place";

async function workspaceWith(reply) {
  const workspace = await server.workspace();
  await workspace.mock({ method, ...reply });
  return workspace;
}

test("Go gets a code, a message with odd characters and a trailer intact", async () => {
  const error = { code: status.RESOURCE_EXHAUSTED, message: "full, 100% – später" };
  const workspace = await workspaceWith({ error, trailers: { "retry-in": 30 } });

  expect(await goCall(workspace, method)).toMatchObject({ ...error, trailers: { "retry-in": ["30"] } });
});

test.each([
  ["a response", { response: {} }],
  ["an error", { error: { code: status.ABORTED } }],
])("Go gets repeated and binary headers and trailers with %s", async (_, reply) => {
  const headers = { "x-shard": ["a", "b, c"], "key-bin": ["AP8=", "gA=="] };
  const trailers = { "x-cost": ["1", "2"], "sum-bin": ["/w==", "AAEC"] };
  const workspace = await workspaceWith({ ...reply, headers, trailers });

  expect(await goCall(workspace, method)).toMatchObject({ headers, trailers });
});

describe("a google.rpc.BadRequest detail", () => {
  const badRequest = { fieldViolations: [{ field: "email", description: "has no @" }] };
  const detail = { "@type": "type.googleapis.com/google.rpc.BadRequest", ...badRequest };
  const error = { code: status.INVALID_ARGUMENT, message: "Bad order", details: [detail] };

  test("is decoded by Go's status.Details", async () => {
    expect(await goCall(await workspaceWith({ error }), method)).toMatchObject({
      ...error,
      details: [{ go_type: "*errdetails.BadRequest", value: badRequest }],
    });
  });

  test.each(grpcurlVersions)("is decoded by grpcurl %s", async (version) => {
    expect(await grpcurlCall(await workspaceWith({ error }), method, {}, { version })).toMatchObject(error);
  });
});
