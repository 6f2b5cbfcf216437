// Other tools' stubs, imported and called. `npm run test:peers` puts WireMock's cases to the real server too.
import { describe, expect, test } from "vitest";
import { expectAnswers, hit, miss, wins } from "../peers/cases.js";
import { GRIPMOCK_CASES } from "../peers/gripmock-cases.js";
import { GRIPMOCK_V1_CASES } from "../peers/gripmock-v1-cases.js";
import { imported, postStubs } from "../peers/stubwire.js";
import { WIREMOCK_CASES } from "../peers/wiremock-cases.js";
import { bodyOf } from "../support/api.js";
import { BYTES } from "../support/grpc.js";
import { sharedServer } from "../support/server.js";
import { shopWorkspace } from "../support/shop.js";

const server = sharedServer();

describe.for([
  ["gripmock", GRIPMOCK_CASES],
  ["gripmock-v1", GRIPMOCK_V1_CASES],
  ["wiremock", WIREMOCK_CASES.filter(({ files }) => !files)],
])("%s", ([format, cases]) => {
  test.for(cases)("$name", async ({ stubs, calls, warnings = [] }) => {
    const workspace = await imported(server, format, stubs);
    expect(workspace.warnings).toEqual(warnings);
    await expectAnswers(workspace, calls);
  });
});

const grip = (keys) => ({
  service: "Shop",
  method: "Get",
  input: {},
  output: { data: { display_name: "hit" } },
  ...keys,
});
const wire = (request, response = { jsonBody: {} }, keys = {}) => ({
  request: { urlPath: "/shop.Shop/Get", ...request },
  response,
  ...keys,
});
const pattern = (bodyPattern) => wire({ bodyPatterns: [bodyPattern] });
const GOOD = { gripmock: grip(), "gripmock-v1": grip({ input: { contains: {} } }), wiremock: wire() };
const PATTERN = "/request/bodyPatterns/0";

async function warningsFor(format, stub) {
  const { status, body } = await postStubs(await shopWorkspace(server), format, [GOOD[format], stub]);
  expect(status).toBe(201);
  return body;
}

test.for([
  ["gripmock", "/session", /workspace/, grip({ session: "a" })],
  ["gripmock", "/outptu", /did you mean output/, grip({ outptu: {} })],
  ["gripmock", "/inputs", /not both/, grip({ inputs: [{}] })],
  ["gripmock", "/input/equals/cuont", /no field/, grip({ input: { equals: { cuont: 1 } } })],
  ["gripmock", "/input/equals/count", /int32/, grip({ input: { equals: { count: "many" } } })],
  ["gripmock", "/input/matches/display_name", /pattern/, grip({ input: { matches: { display_name: "(" } } })],
  ["gripmock", "/output/data/cuont", /no field/, grip({ output: { data: { cuont: 1 } } })],
  ["gripmock", "/output/data/tags/0", /faker/, grip({ output: { data: { tags: ["{{faker.Pet.Name}}"] } } })],
  ["gripmock", "/output/error", /no equivalent/, grip({ output: { error: "{{if .Request.count}}a" } })],
  ["gripmock", "/output/delay", /duration/, grip({ output: { delay: "soon" } })],
  [
    "gripmock",
    "/output/stream/0/_gripmock/pause",
    /Unknown key/,
    grip({ method: "List", output: { stream: [{ _gripmock: { pause: 1 } }] } }),
  ],
  ["gripmock", "/method", /Gte/, grip({ method: "Gte" })],
  ["gripmock-v1", "/priority", /Unknown key/, grip({ priority: 1 })],
  ["wiremock", `${PATTERN}/contains`, /no equivalent/, pattern({ contains: "Pen" })],
  ["wiremock", `${PATTERN}/matchesJsonPath`, /no equivalent/, pattern({ matchesJsonPath: "$..currency" })],
  ["wiremock", `${PATTERN}/equalToJson`, /no field/, pattern({ equalToJson: '{"cuont": 1}' })],
  ["wiremock", "/request/headers/a/matches", /look-around/, wire({ headers: { a: { matches: "(?!a).*" } } })],
  ["wiremock", "/request/headers/a/equalTo", /must be text/, wire({ headers: { a: { equalTo: { toString: 1 } } } })],
  ["wiremock", "/request/headers/a-bin", /binary/, wire({ headers: { "a-bin": { equalTo: "[1]" } } })],
  ["wiremock", "/request/method", /POST/, wire({ method: "GET" })],
  ["wiremock", "/request", /plain HTTP/, wire({ method: "POST", urlPath: "/auth/token" })],
  ["wiremock", "/request", /plain HTTP/, wire({ urlPath: "/api/v1/users", queryParameters: { a: { equalTo: "b" } } })],
  ["wiremock", "/request", /plain HTTP/, wire({ urlPath: undefined, urlPathPattern: "/auth/.*" })],
  ["wiremock", "/response/body", /global-templating/, wire({}, { body: '{"count": {{size request.body}} }' })],
  ["wiremock", "/response/fault", /faults/, wire({}, { fault: "EMPTY_RESPONSE" })],
  ["wiremock", "/response/proxyBaseUrl", /proxy mock/, wire({}, { proxyBaseUrl: "http://127.0.0.1" })],
  ["wiremock", "/response/bodyFileName", /stubwire convert/, wire({}, { bodyFileName: "a.json" })],
  ["wiremock", "/response/body", /#each/, wire({}, { body: "{{#each a}}", transformers: ["response-template"] })],
])("%s: a stub is left out for its key '%s'", async ([format, pointer, message, stub]) => {
  const { mocks, warnings } = await warningsFor(format, stub);
  expect(warnings).toEqual([{ pointer: `/1${pointer}`, message: expect.stringMatching(message), skipped: true }]);
  expect(mocks).toHaveLength(1);
});

test.for([
  ["gripmock", "/effects/0/id", grip({ effects: [{ action: "delete", id: "a" }] })],
  ["gripmock", "/service", grip({ service: "Store", method: "Sell" })],
  ["gripmock-v1", "/service", grip({ service: "Store", input: { contains: {} } })],
  ["gripmock", "/priority", grip({ priority: 90_000 })],
  ["gripmock", "/input/contains/tags", grip({ input: { contains: { tags: ["a", "a"] } } })],
  ["gripmock-v1", "/input/headers/equals", grip({ input: { contains: {}, headers: { equals: { a: "b" } } } })],
  ["wiremock", "/response/body", wire({}, { body: '{"alias": "a {{~now}}"}', transformers: ["response-template"] })],
  ["wiremock", "/postServeActions", wire({}, undefined, { postServeActions: [{ name: "webhook" }] })],
  ["wiremock", `${PATTERN}/equalToJson/display_name`, pattern({ equalToJson: { display_name: "Pen" } })],
  [
    "wiremock",
    "/response/delayDistribution",
    wire({}, { jsonBody: {}, delayDistribution: { type: "lognormal", median: 5, sigma: 1, maxValue: 9 } }),
  ],
])("%s: a stub is kept, with a warning, for its key '%s'", async ([format, pointer, stub]) => {
  const { mocks, warnings } = await warningsFor(format, stub);
  expect(warnings).toMatchObject([{ pointer: `/1${pointer}`, skipped: false }]);
  expect(mocks).toHaveLength(2);
});

test("a warning about a converted mock reaches the importer", async () => {
  const { warnings } = await warningsFor("gripmock", grip({ input: { equals: { user_id: "a", team_id: 1 } } }));
  expect(warnings).toEqual([{ pointer: "/1", message: expect.stringMatching(/oneof/), skipped: false }]);
});

test.for([
  ["/shop.Shop/Get", []],
  ["/Greeter/SayHello", [{ skipped: false }]],
  ["/greeter/SayHello", [{ skipped: false }]],
  ["/api.v1/users", [{ skipped: false }]],
  ["/auth/token", [{ skipped: true }]],
])("without a schema, WireMock's URL %s is judged by its look", async ([urlPath, warnings]) => {
  const { body } = await postStubs(await server.workspace(), "wiremock", [wire(), wire({ urlPath })]);
  expect(body.warnings).toMatchObject(warnings);
});

test("a WireMock pattern gets mocks for the methods that its messages fit", async () => {
  const workspace = await shopWorkspace(server);
  const proto = 'syntax = "proto3"; message Void {} service Echo { rpc Get(Void) returns (Void); }';
  bodyOf(await workspace.post("/schemas", { files: { "echo.proto": proto } }));
  const stub = { request: { urlPathPattern: ".*/Get" }, response: { jsonBody: { displayName: "hit" } } };
  const { warnings } = bodyOf(await postStubs(workspace, "wiremock", stub));
  expect(warnings).toMatchObject([{ message: expect.stringContaining("/Echo/Get"), skipped: false }]);
  await expectAnswers(workspace, [hit({})]);
});

test("global templating makes every WireMock stub a template", async () => {
  const workspace = await shopWorkspace(server);
  const stub = wire({}, { jsonBody: { displayName: "{{jsonPath request.body '$.count'}}" } });
  expect((await postStubs(workspace, "wiremock", stub, "&global_templating=true")).body.warnings).toEqual([]);
  await expectAnswers(workspace, [wins("2", { count: 2 })]);
  expect((await postStubs(workspace, "gripmock", grip(), "&global_templating=true")).status).toBe(400);
});

test("GripMock 1 takes a stub for Ping as one for rpc ping", async () => {
  const workspace = await server.workspace();
  const proto = 'syntax = "proto3"; message Text { string text = 1; } service Echo { rpc ping(Text) returns (Text); }';
  bodyOf(await workspace.post("/schemas", { files: { "echo.proto": proto } }));
  const stub = { service: "Echo", method: "Ping", input: { contains: {} }, output: { data: { text: "pong" } } };
  expect(bodyOf(await postStubs(workspace, "gripmock-v1", stub)).warnings).toEqual([]);
  const { response } = await workspace.call("/Echo/ping", "", { codec: BYTES });
  expect(String(response)).toBe("\n\x04pong");
});

test("without a schema, a later stub can show that its method streams", async () => {
  const stubs = [
    grip({ method: "List", output: { error: "Dry" } }),
    grip({ method: "List", output: { stream: [{ count: 1 }] } }),
    grip({ method: "Upload" }),
    grip({ method: "Upload", input: undefined, inputs: [{ equals: { count: 1 } }] }),
    grip({ method: "Chat", input: undefined, inputs: [{ equals: { count: 1 } }] }),
    grip({ method: "Chat", output: { stream: [{ count: 1 }] } }),
  ];
  const { mocks, warnings } = (await postStubs(await server.workspace(), "gripmock", stubs)).body;
  expect(warnings).toEqual([]);
  expect(mocks.map(({ kind }) => kind)).toEqual(
    ["server_stream", "client_stream", "bidi_stream"].flatMap((kind) => [kind, kind]),
  );
});

test.for([
  "{{.Request.created_at.seconds}}",
  "{{range .Request.labels}}{{.}}{{end}}",
  "{{if .Request.price}}priced{{end}}",
  "{{slice .Request.tags 1}}",
])("without a schema, %s is reported", async (error) => {
  const { body } = await postStubs(await server.workspace(), "gripmock", grip({ output: { error } }));
  expect(body.warnings).toEqual([
    { pointer: "/output/error", message: expect.stringMatching(/schema/), skipped: false },
  ]);
});

test("delays keep their lengths", async () => {
  const delaysOf = async (format, stubs) =>
    (await postStubs(await shopWorkspace(server), format, stubs)).body.mocks.map((mock) => mock.delay_ms);
  const goDelays = ["150ms", "0m1.5s", "2500us", 3_000_000].map((delay) => grip({ output: { delay } }));
  expect(await delaysOf("gripmock", goDelays)).toEqual([150, 1500, 2.5, 3]);
  const distributions = [
    { type: "fixed", milliseconds: 5 },
    { type: "uniform", lower: 1, upper: 9 },
    { type: "lognormal", median: 100, sigma: 0.1 },
  ];
  const sums = distributions.map((delayDistribution) =>
    wire({}, { jsonBody: {}, fixedDelayMilliseconds: 10, delayDistribution }),
  );
  expect(await delaysOf("wiremock", sums)).toEqual([15, { min: 11, max: 19 }, { p50: 110, p99: 136 }]);
});

test("replace keeps the schema, and an import of nothing usable changes nothing", async () => {
  const workspace = await imported(server, "gripmock", grip({ input: { equals: { count: 1 } } }));
  const refused = await postStubs(workspace, "gripmock", grip({ session: "a" }), "&replace=true");
  expect([refused.status, refused.body.error.pointer]).toEqual([400, "/session"]);
  await expectAnswers(workspace, [hit({ count: 1 })]);

  await postStubs(
    workspace,
    "gripmock",
    grip({ input: { equals: { count: 2 } }, output: { data: { display_name: "new" } } }),
    "&replace=true",
  );
  await expectAnswers(workspace, [miss({ count: 1 }), wins("new", { count: 2 })]);
});
