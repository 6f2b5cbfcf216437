import { join } from "node:path";
import { expect, test } from "vitest";
import { repoRoot } from "../support/process.js";
import { goCommand } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer([
  "--generate",
  ...["pubsub/v1/pubsub.proto", "firestore/v1/firestore.proto"].flatMap((path) => [
    "--proto",
    join(repoRoot, "node_modules/google-proto-files/google", path),
  ]),
]);

// Each reply takes one branch of every oneof, so it takes many to see them all.
const ROUNDS = 20;
const RESPONSE_COUNTS = { unary: 1, server_stream: 3, bidi_stream: 1 };

test.each([
  "google.pubsub.v1.Publisher",
  "google.pubsub.v1.Subscriber",
  "google.pubsub.v1.SchemaService",
  "google.firestore.v1.Firestore",
])("Go's generated types know all of every reply of %s", async (service) => {
  const { services } = (await server.workspaceById("default").get("/schemas")).body;
  const { methods } = services.find(({ name }) => name === service);
  const flags = methods.flatMap(({ method }) => Array(ROUNDS).fill(method));

  const responses = await goCommand("everymethod", { endpoint: server.grpcEndpoint }, { flags });

  for (const { method, kind } of methods) {
    expect(responses[method], method).toHaveLength(RESPONSE_COUNTS[kind]);
    if (/\/(Get|List)/.test(method)) expect(responses[method][0], method).not.toEqual({});
  }
});
