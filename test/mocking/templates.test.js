import { expect, test } from "vitest";
import { sharedServer, workspaceWithMocks } from "../support/server.js";
import { ITEM, shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const M = "/a.S/M";
const GET = "/shop.Shop/Get";
const templated = (mock) => workspaceWithMocks(server, M, [{ template: true, ...mock }]);
const request = { id: 7, name: "Åse", tags: ["a", "b"], attack: "{{ 1 + 1 }}", constructor: 1 };

test.each([
  ["{{ request.id }}", 7],
  ["{{request.id + 1}} of {{ size(request.tags) }}", "8 of 2"],
  ["{{ request }}", request],
  ["tags: {{ request.tags }}", 'tags: ["a","b"]'],
  ["{{ request.tags.map(t, {'tag': {'upper': t.upper()}}) }}", [{ tag: { upper: "A" } }, { tag: { upper: "B" } }]],
  ["{{ request.tags.join('-').replace('-', '}}') }}", "a}}b"],
  ["{{ request.attack }}", "{{ 1 + 1 }}"],
  ["<{{ request.attack }}>", "<{{ 1 + 1 }}>"],
  ['{{ "{{" }}x}}', "{{x}}"],
  ["{{ metadata['x-user'] }}", "ada"],
  ["{{ call_count }}", 1],
  ["{{ has(request.nope) ? request.nope : null }}", null],
  ["{{ timestamp('2030-01-31T12:00:00Z') + duration('1h') }}", "2030-01-31T13:00:00.000Z"],
  ["{{ duration('90s') }}", "90s"],
  ["{{ [1u, -2, 1.5, b'a', r'\\d', request.tags[1]] }}", [1, -2, 1.5, "YQ==", "\\d", "b"]],
  ["{{ now }}", expect.stringMatching(/^20\d\d-/)],
])("%s", async (value, expected) => {
  const workspace = await templated({ response: { value } });
  expect(await workspace.call(M, request, { metadata: { "x-user": "ada" } })).toMatchObject({
    message: "",
    responses: [{ value: expected }],
  });
});

test("without template, braces are text", async () => {
  expect((await (await templated({ template: false, response: { a: "{{ oops" } })).call(M)).response).toEqual({
    a: "{{ oops",
  });
});

test("streams, errors, details and metadata are templates too", async () => {
  const workspace = await templated({
    stream: [{ response: { n: "{{ request.id }}" } }],
    error: {
      code: "{{ request.id - 2 }}",
      message: "{{ request.id }}",
      details: [{ "@type": "google.rpc.ErrorInfo", metadata: { id: "{{ request.id }}" } }],
    },
    headers: { "x-id": "{{ request.id }}" },
    trailers: { "name-bin": "{{ bytes(request.name) }}" },
  });
  expect(await workspace.call(M, request)).toMatchObject({
    responses: [{ n: 7 }],
    code: 5,
    message: "7",
    headers: { "x-id": ["7"] },
    trailers: { "name-bin": [Buffer.from("Åse")] },
  });
  expect((await workspace.requests())[0].status.details[0].metadata).toEqual({ id: "7" });
});

test("with a schema, values take their field's type and keep every digit", async () => {
  const response = {
    serial: "{{ request.serial + 1 }}",
    displayName: "{{ request.count }}",
    price: "{{ request.price }}",
    created_at: "{{ now }}",
    $unknown: "+AcB",
  };
  const workspace = await shopWorkspace(server, { method: GET, template: true, response });
  const outcome = await workspace.call(GET, { serial: "9007199254740992", price: { cents: "5" } }, ITEM);
  expect(outcome.response).toMatchObject({ serial: "9007199254740993", displayName: "0", price: { cents: "5" } });
});

test.each([
  [{ response: { a: "{{ request.nope }}" } }, "at /response/a"],
  [{ response: "{{ request.id }}" }, "must be an object"],
  [{ headers: { a: "{{ request.name }}" } }, "printable ASCII"],
  [{ error: { code: 3, message: "{{ request.long }}" } }, "--max-reply-metadata-bytes"],
])("%j fails the call, saying why", async (mock, message) => {
  const outcome = await (await templated(mock)).call(M, { ...request, long: "x".repeat(9000) });
  expect(outcome).toMatchObject({ code: 13, message: expect.stringContaining(message) });
});

test.each([
  [{ response: { a: "{{ 1 +" } }, "/response/a", "without }}"],
  [{ response: { a: "{{ nope }}" } }, "/response/a", "nope"],
  [{ sequence: [{}, { response: { a: "{{ }}" } }] }, "/sequence/1/response/a", "invalid"],
  [{ headers: { "grpc-x": "{{ 1 }}" } }, "/headers/grpc-x", "reserved"],
  [{ error: { code: 99, message: "{{ 1 }}" } }, "/error/code", "1 to 16"],
  [{ method: GET, response: { nosuch: "{{ 1 }}" } }, "/response/nosuch", "no field"],
  [{ method: GET, response: { count: "many", score: "{{ 1 }}" } }, "/response/count", "int32"],
  [{ method: GET, response: { count: "{{ request.cont }}" } }, "/response/count", "did you mean count?"],
  [{ sequence: [{}], response: {} }, "/response", "inside its steps"],
])("%j is refused at creation", async (mock, pointer, message) => {
  const { body } = await (await shopWorkspace(server)).post("/mocks", { method: M, template: true, ...mock });
  expect(body.error).toMatchObject({ pointer, message: expect.stringContaining(message) });
});
