// For a longer search: FUZZ_SEED=2 FUZZ_RUNS=2000 npx vitest run test/files/fuzz.test.js --testTimeout=600000
import { deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import descriptor from "protobufjs/ext/descriptor.js";
import { expect, test } from "vitest";
import { stringify as toYaml } from "yaml";
import { BYTES, frame, JSON_TEXT, rawCall, STRUCT } from "../support/grpc.js";
import { mutatedBytes, mutatedJson } from "../support/mutations.js";
import { REFLECTION, reflect, reflectionPath } from "../support/reflection.js";
import { sharedServer } from "../support/server.js";
import { ITEM, SHOP_FILES, shopWorkspace } from "../support/shop.js";

const server = sharedServer({ maxDelayMs: 20 });
const SETTINGS = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 40) };

const [M, GET, CHAT, PTAG] = ["/a.S/M", "/shop.Shop/Get", "/shop.Shop/Chat", "/PTAGService/Invoke"];
const REQUEST = { id: 7, name: "Ada", tags: ["a", "b"], ship: { zone: 3, fast: true, note: null } };
const AN_ITEM = {
  ...{ display_name: "Pen", count: 2, serial: "9", offset: "-1", weight: 1.5, blob: "AAEC", colour: "GREEN" },
  ...{ tags: ["a"], parts: [{ limit: 0 }], labels: { a: "b" }, price_by_year: { 2030: { cents: "5" } }, team_id: 1 },
  ...{ votes: { true: 1 }, created_at: "2030-01-31T12:00:00Z", shelf_life: "1.5s", mask: "a.b", stock: "3" },
  ...{ extra: { a: [1] }, anything: "x", payload: { "@type": "type.googleapis.com/shop.Money", cents: "1" } },
};
const DETAIL = { "@type": "google.rpc.BadRequest", field_violations: [{ field: "id" }] };
const MOCKS = [
  { method: M, name: "plain", priority: 2, response: REQUEST, headers: { a: ["b"] }, trailers: { "t-bin": "AAEC" } },
  { method: M, match_conditions: { id: { $gt: 1, $nin: [2] }, name: { $regex: "^A.+" }, tags: { $all: ["a"] } } },
  { method: M, match_conditions: { $or: [{ tags: { $size: 2 } }, { ship: { $not: { $eq: {} } } }] }, times: 2 },
  { method: M, match_metadata: { role: { $exists: false } }, error: { code: 3, message: "No", details: [DETAIL] } },
  { method: M, match_expr: "request.tags.exists(t, t.matches('a')) && int(request.id) % 2 == 1", probability: 1 },
  {
    method: M,
    template: true,
    response: { a: "{{ request.name.substring(0, 1) }} {{ random_int(1, 2) }}", b: "{{ request.tags.map(t, [t]) }}" },
    headers: { a: "{{ request.tags.join('-').upper() }}" },
  },
  { method: M, template: true, error: { code: "ABORTED", message: "{{ string(now) }}", details: [DETAIL] } },
  { method: M, sequence: [{ delay_ms: { min: 0, max: 1 } }, {}], scenario: { name: "s", state: "start", next: "b" } },
  { method: M, kind: "server_stream", stream: [{ response: REQUEST, delay_ms: { p50: 1, p99: 2 } }] },
  { method: M, match_stream: [{ id: 7 }], match_expr: "size(requests) == 1", fault: "malformed_message" },
  { method: GET, match_conditions: AN_ITEM, response: AN_ITEM },
  { method: GET, match_conditions: { created_at: { $lt: "2031-01-01T00:00:00Z" }, tags: { $contains: "a" } } },
  { method: GET, template: true, response: { serial: "{{ request.count + 1 }}", extra: { a: "{{ request }}" } } },
  { method: CHAT, on_open: true, stream: [{ response: AN_ITEM }] },
  { protocol: "ptag", method: "add", args: ["a", "b"], match_conditions: { a: 1 }, response: [3] },
];

const lengthDelimited = (field, text) => Buffer.concat([Buffer.of((field << 3) | 2, text.length), Buffer.from(text)]);
const PAYLOADS = {
  Struct: [M, STRUCT.encode(REQUEST)],
  "JSON text": [M, JSON_TEXT.encode({ fields: { id: { numberValue: 7 }, tags: { listValue: { values: [] } } } })],
  typed: [GET, ITEM.codec.encode(AN_ITEM)],
  "typed stream": [CHAT, ITEM.codec.encode(AN_ITEM)],
  ptag: [PTAG, Buffer.concat([lengthDelimited(1, "add"), lengthDelimited(2, '[1, {"a": [2.5e3, "b"]}]')])],
  health: ["/grpc.health.v1.Health/Check", lengthDelimited(1, "a.S")],
  "reflection by symbol": [reflectionPath(), REFLECTION.encode({ fileContainingSymbol: "shop.Shop.Get" })],
  "reflection by extension": [
    reflectionPath("v1alpha"),
    REFLECTION.encode({ fileContainingExtension: { containingType: "shop.Item", extensionNumber: 1 } }),
  ],
};
const callWith = (workspace, [method, payload]) => workspace.call(method, payload, { codec: BYTES });

const DESCRIPTOR_SET = {
  file: [
    {
      name: "d.proto",
      package: "a",
      syntax: "proto3",
      messageType: [{ name: "T", field: [{ name: "t", number: 1, label: 3, type: 11, typeName: ".a.T" }] }],
      enumType: [{ name: "E", value: [{ name: "ZERO", number: 0 }] }],
      service: [{ name: "S", method: [{ name: "M", inputType: ".a.T", outputType: ".a.T" }] }],
    },
  ],
};
const PROTO = 'syntax = "proto3"; package a; message T { map<int32, T> t = 1; } service S { rpc M(T) returns (T); }';
const FORM = `--b\r\ncontent-disposition: form-data; name="file"; filename="x/a.proto"\r\n\r\n${PROTO}\r\n--b--\r\n`;

/** A hang fails by the test's timeout, and any error that the server did not expect fails the input that caused it. */
function fuzz(arbitrary, use, settings) {
  const property = fc.asyncProperty(arbitrary, async (input) => {
    await use(input);
    expect(server.unexpected.splice(0)).toEqual([]);
  });
  return fc.assert(property, { ...SETTINGS, ...settings });
}

function isAccepted({ status, text }) {
  expect(status, text).toBeLessThan(500);
  return status < 300;
}

/** Uses all that a workspace holds. */
async function exercise(workspace) {
  await Promise.all(["Struct", "typed", "typed stream", "ptag"].map((name) => callWith(workspace, PAYLOADS[name])));
  await reflect(workspace, [{ listServices: "*" }, { fileContainingSymbol: "a.S" }]);
  for (const path of ["/mocks", "/requests", "/export", "/proto", "/schemas", "/scenarios"])
    expect((await workspace.get(path)).status, path).toBe(200);
  await workspace.delete("/requests");
}

const asJson = (json) => json.map((body) => JSON.stringify(body));
const asYaml = (json) => json.map((body) => toYaml(body));
const YAML = { "content-type": "application/yaml" };

test.each([
  ["mocks", "/mocks", asJson(mutatedJson(MOCKS)), {}, 3],
  ["mocks as damaged JSON", "/mocks", mutatedBytes(asJson(fc.constantFrom(...MOCKS))), {}, 1],
  ["mocks as damaged YAML", "/mocks", mutatedBytes(asYaml(mutatedJson([[MOCKS[0], MOCKS[0]], ...MOCKS]))), YAML, 1],
])("%s", async (_name, path, bodies, headers, effort) => {
  const workspace = await shopWorkspace(server);
  let accepted = 0;
  async function post(body) {
    if (!isAccepted(await workspace.post(path, body, headers))) return;
    accepted++;
    // A mock may ask for a call that never ends.
    if (!/hang|keep_open/.test(body)) await exercise(workspace);
    await workspace.delete("/mocks");
  }
  await fuzz(bodies, post, { numRuns: SETTINGS.numRuns * effort });
  expect(accepted).toBeGreaterThan(0);
});

const bytesOfSet = (json) => {
  const { FileDescriptorSet } = descriptor;
  return FileDescriptorSet.encode(FileDescriptorSet.fromObject(json)).finish();
};

test.each([
  ["schemas as JSON", "/schemas", asJson(mutatedJson([{ files: { "a.proto": PROTO } }, { files: SHOP_FILES }])), {}],
  [
    "schemas as a form",
    "/schemas",
    mutatedBytes(fc.constant(FORM)),
    { "content-type": "multipart/form-data; boundary=b" },
  ],
  ["descriptor sets", "/schemas", mutatedBytes(fc.constant(bytesOfSet(DESCRIPTOR_SET))), {}],
  [
    "imports",
    "/import",
    asJson(
      mutatedJson([
        { mocks: MOCKS.slice(0, 2), seed: 1 },
        { mocks: [{ method: M }], schemas: { files: { "a.proto": PROTO } } },
      ]),
    ),
    {},
  ],
])("%s", async (_name, path, bodies, headers) => {
  let accepted = 0;
  async function post(body) {
    const workspace = await server.workspace();
    if (isAccepted(await workspace.post(path, body, headers))) {
      accepted++;
      await exercise(workspace);
    }
    await workspace.delete();
  }
  await fuzz(bodies, post, { numRuns: Math.ceil(SETTINGS.numRuns / 3) });
  expect(accepted).toBeGreaterThan(0);
});

const UNARY_MOCKS = MOCKS.filter(({ kind, match_stream }) => !kind && !match_stream);
const PATTERNS = MOCKS.map((mock) =>
  Object.fromEntries(Object.entries(mock).filter(([key]) => /^(method|args|match_)/.test(key))),
);

test.each([
  [
    "post",
    "/verify",
    [...PATTERNS, { in_order: PATTERNS.slice(0, 2), timeout_ms: 1 }, { method: M, count: { at_most: 1 } }],
  ],
  [
    "post",
    "/explain",
    [
      { method: M, request: REQUEST, metadata: { "a-bin": ["AA"] } },
      { method: GET, requests: [AN_ITEM] },
      { method: "add", request: { args: [1] } },
    ],
  ],
  ["put", "/scenarios/s", [{ state: "b" }]],
  ["patch", "", [{ name: "a", ttl_hours: 1 }]],
])("%s W%s", async (verb, path, seeds) => {
  const workspace = await shopWorkspace(server, UNARY_MOCKS);
  for (const payload of Object.values(PAYLOADS)) await callWith(workspace, payload);
  await fuzz(mutatedJson(seeds), async (body) => isAccepted(await workspace[verb](path, body)));
});

test("new workspaces", () =>
  fuzz(mutatedJson([{ name: "a", ttl_hours: 1, seed: 1 }]), async (body) =>
    isAccepted(await server.post("/api/v1/workspaces", body)),
  ));

test("sending into a call", async () => {
  const workspace = await shopWorkspace(server, [{ method: CHAT, on_open: true, response: {} }]);
  const seeds = [{ response: AN_ITEM }, { error: { code: 5, message: "No", details: [DETAIL] } }, { end: true }];
  await fuzz(mutatedJson(seeds), async (body) => {
    const call = workspace.open(CHAT, { codec: BYTES });
    await new Promise((resolve) => call.stream.once("data", resolve));
    const [{ request_id }] = await workspace.requests("?limit=1");
    isAccepted(await workspace.post(`/requests/${request_id}/send`, body));
    call.cancel();
  });
});

test.each(Object.entries(PAYLOADS))("%s payloads", async (_name, [method, payload]) => {
  const workspace = await shopWorkspace(server, UNARY_MOCKS);
  await fuzz(mutatedBytes(fc.constant(payload)), async (bytes) => {
    await callWith(workspace, [method, bytes]);
    expect((await workspace.get("/requests?limit=1")).status).toBe(200);
  });
});

test("framing, compression and headers", async () => {
  const workspace = await shopWorkspace(server, UNARY_MOCKS);
  const [, payload] = PAYLOADS.Struct;
  const compressed = [gzipSync, deflateSync].map((compress) => frame(compress(payload), { compressed: true }));
  const bodies = fc.constantFrom(frame(payload), Buffer.concat([frame(payload), frame(payload)]), ...compressed);
  const valueLike = (...valid) => fc.oneof(fc.constantFrom(...valid), fc.stringMatching(/^[!-~]{1,20}$/));
  const headers = fc.record(
    {
      "grpc-encoding": valueLike("gzip", "deflate", "identity", "constructor"),
      "grpc-timeout": valueLike("1n", "99999999H", "0S", "-1S"),
      traceparent: valueLike(`00-${"a".repeat(32)}-${"b".repeat(16)}-01`),
      "a-bin": valueLike("AAEC", "AA==,AQ"),
      constructor: valueLike("a"),
    },
    { requiredKeys: [] },
  );
  const paths = fc.oneof(fc.constantFrom(M, CHAT), fc.stringMatching(/^\/[!-~]{0,20}$/));
  await fuzz(fc.tuple(paths, headers, mutatedBytes(bodies)), async ([path, sent, body]) => {
    const { code } = await rawCall(server.grpcEndpoint, path, { "workspace-id": workspace.id, ...sent }, body);
    expect(code).toBeLessThanOrEqual(16);
  });
});
