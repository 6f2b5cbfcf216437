import { beforeAll, describe, expect, test } from "vitest";
import { grpcurlVersions } from "./client-paths.js";
import { goCommand, grpcurl, grpcurlCall, stdoutOf } from "./clients.js";
import { apiFiles } from "./google-proto-files.js";
import { workspaceWithSchema } from "./schema-workspace.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();

function api(folder) {
  const workspace = {};
  beforeAll(async () => {
    Object.assign(
      workspace,
      await workspaceWithSchema(server, { files: apiFiles(folder) }, [], { dedicated_port: true }),
    );
  });
  return workspace;
}

/** Calls with Google's generated Go client, which is told nothing but the address. */
function generatedCall({ endpoint }, method, request) {
  return goCommand("googleapis", { endpoint }, { flags: ["-method", method], input: JSON.stringify(request) });
}

describe("Pub/Sub", () => {
  const workspace = api("google/pubsub/v1");

  test.each(grpcurlVersions)("a bare describe by grpcurl %s shows options and comments", async (version) => {
    const description = stdoutOf(await grpcurl(workspace, ["describe"], { version }));

    expect(description).toContain("google.pubsub.v1.Subscriber is a service:");
    expect(description).toContain("// Adds one or more messages to the topic.");
    expect(description).toMatch(/option \(\.google\.api\.http\) = \{\s*post: ?"\/v1\/\{topic=[^"]+\}:publish"/);
  });

  test("answers Publish", async () => {
    const request = { topic: "projects/p/topics/t", messages: [{ data: "aGk=", attributes: { sent_by: "go" } }] };
    await workspace.mock({
      method: "/google.pubsub.v1.Publisher/Publish",
      match_conditions: request,
      response: { message_ids: ["m-1"] },
    });

    expect(await generatedCall(workspace, "Publish", request)).toEqual([{ messageIds: ["m-1"] }]);
  });

  test("answers StreamingPull, a bidirectional stream", async () => {
    const request = { subscription: "projects/p/subscriptions/s", streamAckDeadlineSeconds: 10 };
    const responses = ["a-1", "a-2"].map((ackId) => ({
      receivedMessages: [{ ackId, message: { data: "aGk=", publishTime: "2030-01-31T12:00:00Z" } }],
    }));
    await workspace.mock({
      method: "/google.pubsub.v1.Subscriber/StreamingPull",
      match_conditions: request,
      stream: responses.map((response) => ({ response })),
    });

    expect(await generatedCall(workspace, "StreamingPull", request)).toEqual(responses);
  });
});

describe("Firestore", () => {
  const workspace = api("google/firestore/v1");
  const parent = "projects/p/databases/(default)/documents";
  const document = {
    name: `${parent}/cities/oslo`,
    fields: {
      people: { integerValue: "9007199254740993" },
      mayor: { nullValue: null },
      closed: { booleanValue: false },
      centre: { geoPointValue: { latitude: 59.9, longitude: 10.7 } },
      parks: { arrayValue: { values: [{ mapValue: { fields: { park_name: { stringValue: "Frogner" } } } }] } },
    },
    updateTime: "2030-01-31T12:00:00.123456Z",
  };

  test.each(grpcurlVersions)("a bare describe by grpcurl %s shows options and comments", async (version) => {
    const description = stdoutOf(await grpcurl(workspace, ["describe"], { version }));

    expect(description).toContain("google.firestore.v1.Firestore is a service:");
    expect(description).toContain("// Gets a single document.");
    expect(description).toContain('option (.google.api.default_host) = "firestore.googleapis.com";');
  });

  test("answers GetDocument", async () => {
    const request = { name: document.name };
    await workspace.mock({
      method: "/google.firestore.v1.Firestore/GetDocument",
      match_conditions: request,
      response: document,
    });

    expect(await generatedCall(workspace, "GetDocument", request)).toEqual([document]);
  });

  test("answers RunQuery, a server stream", async () => {
    const where = { fieldFilter: { field: { fieldPath: "closed" }, op: "EQUAL", value: { booleanValue: false } } };
    const request = { parent, structuredQuery: { from: [{ collectionId: "cities" }], where, limit: 2 } };
    const responses = [{ document }, { done: true }];
    await workspace.mock({
      method: "/google.firestore.v1.Firestore/RunQuery",
      match_conditions: request,
      stream: responses.map((response) => ({ response })),
    });

    expect(await generatedCall(workspace, "RunQuery", request)).toEqual(responses);
  });
});

// With its comments, its one file is larger than the 4 MiB that clients accept in a message.
describe("Compute Engine", () => {
  const workspace = api("google/cloud/compute/v1");

  test("is called through reflection by grpcurl with its default limits", async () => {
    const method = "/google.cloud.compute.v1.Zones/Get";
    await workspace.mock({ method, response: { name: "north" } });

    expect((await grpcurlCall(workspace, method)).response).toEqual({ name: "north" });
  });
});
