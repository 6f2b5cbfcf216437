import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { repoRoot, spawnServer } from "../support/process.js";
import { grpcurlCall, pythonScript } from "./clients.js";
import { roundTripsOf } from "./round-trip.js";

const folders = ["secretmanager/v1", "redis/v1"].map((api) =>
  join(repoRoot, "node_modules/google-proto-files/google/cloud", api),
);
let server;
beforeAll(async () => {
  server = await spawnServer(["--emulate", ...folders.flatMap((folder) => ["--proto", folder])]);
});
afterAll(() => server.stop());

function googleClient(api, transport = "grpc") {
  const endpoint = transport === "rest" ? new URL(server.httpUrl).host : server.grpcEndpoint;
  return pythonScript(
    "google_clients",
    { endpoint },
    { environment: "google", flags: ["--transport", transport, api] },
  );
}

// Over REST the client picks an exception by the HTTP status alone, and 409 is the base class of AlreadyExists.
test.each([
  ["grpc", "AlreadyExists"],
  ["rest", "Conflict"],
])(
  "over %s, Google's Python client creates, gets, pages through, updates and deletes secrets",
  async (transport, duplicate) => {
    onTestFinished(async () => bodyOf(await server.workspaceById("default").delete("/data")));

    expect(await googleClient("secrets", transport)).toEqual({
      name: "projects/demo/secrets/s0",
      has_create_time: true,
      got_what_was_created: true,
      pages: [["s0", "s1"], ["s2", "s3"], ["s4"]],
      total_size: 5,
      updated: { labels: { team: "b" }, annotations: { kept: "yes" } },
      duplicate,
      get_after_delete: "NotFound",
      message: expect.stringMatching(/s0.* was not found$/),
      second_delete: "NotFound",
      filter: "MethodNotImplemented",
    });
  },
);

test("Google's Python client waits for the operations on a Redis instance", async () => {
  const name = "projects/demo/locations/here/instances/cache";

  expect(await googleClient("redis")).toEqual({
    name,
    state: "READY",
    target: name,
    polled_the_same: true,
    duplicate: "AlreadyExists",
    grown: ["BASIC", 2],
    get_after_delete: "NotFound",
  });
});

test("grpcurl reads an operation, and asks for it again", async () => {
  const target = { endpoint: server.grpcEndpoint };
  const request = {
    parent: "projects/p/locations/l",
    instance_id: "i",
    instance: { tier: "BASIC", memory_size_gb: 1 },
  };
  const { response } = await grpcurlCall(target, "google.cloud.redis.v1.CloudRedis/CreateInstance", request);

  expect(response).toMatchObject({ done: true, response: { name: "projects/p/locations/l/instances/i" } });
  const again = await grpcurlCall(target, "google.longrunning.Operations/GetOperation", { name: response.name });
  expect(again.response).toEqual(response);
});

test("at start, the server says what it emulates, and why not the rest", () => {
  const reports = server
    .output()
    .split("\n")
    .filter((line) => line.includes('"msg":"emulation"'))
    .map(JSON.parse);

  expect(reports.find(({ service }) => service.endsWith("SecretManagerService"))).toMatchObject({
    emulated: { "data/secrets/projects/{project}/secrets/{secret}": expect.arrayContaining(["CreateSecret"]) },
    not_emulated: { "it is no Create, Get, List, Update or Delete": expect.arrayContaining(["AddSecretVersion"]) },
  });
});

// bench/emulation.js tries them all.
test.each([
  "pubsub/v1",
  "firestore/v1",
  "logging/v2",
  "monitoring/v3",
  "cloud/dataproc/v1",
  "cloud/kms/v1",
  "cloud/tasks/v2",
])("each resource of google/%s can be created and then got", async (folder) => {
  const outcomes = await roundTripsOf(`google/${folder}`, server);

  expect(outcomes.length).toBeGreaterThan(0);
  expect(outcomes.filter(({ problem }) => problem)).toEqual([]);
});
