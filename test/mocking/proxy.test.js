import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { ownServer, sharedServer, workspaceWithMocks } from "../support/server.js";
import { ITEM, shopWorkspace } from "../support/shop.js";

// The upstream is a workspace of another server, on its own port, so its log shows exactly what arrived.
const elsewhere = sharedServer();
const [GET, LIST, UPLOAD, CHAT] = ["Get", "List", "Upload", "Chat"].map((name) => `/shop.Shop/${name}`);
const n = (count) => ({ count });

const UPSTREAM_MOCKS = [
  {
    method: GET,
    template: true,
    response: {
      count: "{{ request.count + 1 }}",
      display_name: "{{ has(metadata.authorization) ? metadata.authorization : 'anyone' }}",
    },
    headers: { tag: ["a", "b, c"], "set-cookie": "id=1" },
    trailers: { "cost-bin": "AQ==" },
  },
  {
    method: GET,
    match_conditions: n(4),
    error: { code: 5, message: "100% später", details: [{ "@type": "google.rpc.ErrorInfo", reason: "GONE" }] },
  },
  { method: GET, match_conditions: n(9), fault: "hang" },
  { method: LIST, stream: [{ response: n(1) }, { response: n(2) }], error: { code: 10 } },
  { method: UPLOAD, template: true, response: { count: "{{ size(requests) }}" } },
  { method: CHAT, on_open: true, response: n(100) },
  { method: CHAT, template: true, response: { count: "{{ call_count }}" } },
];

async function setUp(proxy = {}, { copySchema = true } = {}) {
  const real = await shopWorkspace(elsewhere, UPSTREAM_MOCKS, { dedicated_port: true });
  const server = await ownServer({ allowUpstream: [real.endpoint] });
  const workspace = await server.workspace();
  if (copySchema)
    expect((await workspace.post("/schemas", { upstream: real.endpoint })).body.services).toMatchObject([
      { name: "shop.Shop" },
    ]);
  await workspace.mock({ method: "shop.Shop/*", proxy: { upstream: real.endpoint, ...proxy } });
  return { real, server, workspace };
}

/** Calls of all four kinds, as a client sees them. */
async function session(client) {
  const chat = client.open(CHAT, ITEM);
  for (const heard of [1, 2]) {
    await expect.poll(() => chat.responses).toHaveLength(heard);
    chat.send(n(5));
  }
  chat.end();
  const outcomes = [
    await chat.done,
    await client.call(GET, n(1), ITEM),
    await client.call(GET, n(4), ITEM),
    await client.call(LIST, {}, ITEM),
    await client.stream(UPLOAD, [n(1), n(2)], ITEM),
  ];
  return outcomes.map(({ code, message, responses, headers, trailers }) => ({
    code,
    message,
    responses,
    tag: headers.tag,
    cost: trailers["cost-bin"],
    details: trailers["grpc-status-details-bin"],
  }));
}

test.each([true, false])("all four kinds pass through intact (with a schema: %s)", async (copySchema) => {
  const { real, workspace } = await setUp({}, { copySchema });
  const direct = await session(real);
  await real.post("/reset");
  expect(await session(workspace)).toEqual(direct);
  expect((await workspace.requests()).map(({ upstream, kind }) => [upstream, kind]).reverse()).toEqual(
    ["bidi_stream", "unary", "unary", "server_stream", "client_stream"].map((kind) => [real.endpoint, kind]),
  );
});

test("metadata arrives as it was sent, but for the workspace's id", async () => {
  const { real, workspace } = await setUp();
  await workspace.call(
    GET,
    {},
    { ...ITEM, metadata: { tag: ["a", "b"], "key-bin": Buffer.from([1]), "x-forwarded-host": `${workspace.id}.test` } },
  );
  const [{ metadata }] = await real.requests();
  expect(metadata).toEqual({
    tag: ["a", "b"],
    "key-bin": "AQ==",
    "user-agent": expect.stringMatching(/^grpc-node-js\/\S+$/),
    "stubwire-via": expect.any(String),
  });
});

test("a deadline and a cancel reach the upstream", async () => {
  const { real, workspace } = await setUp();
  expect((await workspace.call(GET, n(9), { ...ITEM, timeoutMs: 400 })).code).toBe(4);
  await expect.poll(() => real.requests("?status=DEADLINE_EXCEEDED")).toHaveLength(1);
  const call = workspace.open(GET, ITEM);
  call.stream.end(n(9));
  await expect.poll(() => real.requests("?matched=true")).toHaveLength(2);
  call.cancel();
  await expect.poll(() => real.requests("?status=CANCELLED")).toHaveLength(1);
});

test("a method's own mocks outrank a wildcard, and what they miss is forwarded", async () => {
  const { workspace } = await setUp();
  await workspace.mock([
    { method: GET, match_conditions: n(1), response: n(-1) },
    { method: UPLOAD, match_stream: [], response: n(-1) },
    { method: LIST, stream: [] },
  ]);
  expect((await workspace.call(GET, n(1), ITEM)).response).toEqual(n(-1));
  expect((await workspace.call(GET, n(2), ITEM)).response.count).toBe(3);
  expect((await workspace.stream(UPLOAD, [{}, {}], ITEM)).response).toEqual(n(2));
  const { candidates } = (await workspace.post("/explain", { method: LIST })).body;
  expect(candidates[1].failures[0]).toMatchObject({ operator: "outranked", path: "method" });
});

test("a JSON caller's messages are translated", async () => {
  const { server, workspace } = await setUp();
  const response = await fetch(server.httpUrl + GET, {
    method: "POST",
    body: '{"count":1}',
    headers: { "content-type": "application/json", "workspace-id": workspace.id },
  });
  expect(await response.json()).toEqual({ count: 2, displayName: "anyone" });
});

describe("recording", () => {
  test("answers in place of the upstream once that is gone, also after export and import", async () => {
    const { real, server, workspace } = await setUp({ record: true });
    const recorded = await session(workspace);
    await real.delete();
    expect(await session(workspace)).toEqual(recorded);
    const copy = await server.workspace();
    await copy.post("/import", (await workspace.get("/export")).text);
    expect(await session(copy)).toEqual(recorded);
  });

  test("saves one mock for calls that overlap, with no credential in it", async () => {
    const { workspace } = await setUp({ record: true });
    await Promise.all(
      [1, 2, 3].map(() => workspace.call(GET, n(1), { ...ITEM, metadata: { authorization: "Bearer s3cr3t-value" } })),
    );
    const { mocks } = (await workspace.get("/export")).body;
    expect(mocks.slice(1)).toEqual([
      {
        method: GET,
        name: "recorded",
        kind: "unary",
        priority: 1,
        match_conditions: { $eq: n(1) },
        response: { count: 2, display_name: "Bearer REDACTED" },
        headers: { tag: ["a", "b, c"] },
        trailers: { "cost-bin": "AQ==" },
      },
    ]);
  });

  test("redacts a cookie's value that a reply repeats by itself", async () => {
    const { real, workspace } = await setUp({ record: true });
    await real.mock({
      method: GET,
      response: { tags: ["old-secret", "new-secret", "/orders"] },
      headers: { "set-cookie": "id=new-secret; Path=/orders" },
      priority: 2,
    });
    await workspace.call(GET, {}, { ...ITEM, metadata: { cookie: "a=1; id=old-secret" } });
    expect((await workspace.get("/mocks")).body.mocks[1].response.tags).toEqual(["REDACTED", "REDACTED", "/orders"]);
  });

  test("saves nothing when a request repeats a credential", async () => {
    const { workspace } = await setUp({ record: true });
    await workspace.call(GET, { tags: ["s3cr3t-value"] }, { ...ITEM, metadata: { "x-api-key": "s3cr3t-value" } });
    expect((await workspace.requests())[0].not_recorded).toContain("credential");
    expect((await workspace.get("/export")).text).not.toContain("s3cr3t");
  });

  test.each(["UNAUTHENTICATED", "RESOURCE_EXHAUSTED"])("does not make %s last", async (code) => {
    const { real, workspace } = await setUp({ record: true });
    await real.mock({ method: GET, error: { code }, times: 1, priority: 2 });
    await workspace.call(GET, n(1), ITEM);
    expect((await workspace.requests())[0].not_recorded).toBe(`${code} is never recorded`);
    expect((await workspace.call(GET, n(1), ITEM)).code).toBe(0);
  });

  test.each([GET, UPLOAD])("saves nothing when the upstream does not wait for the requests of %s", async (method) => {
    const { real, workspace } = await setUp({ record: true });
    await real.delete("/mocks");
    expect((await workspace.open(method, ITEM).done).code).toBe(12);
    expect((await workspace.requests())[0].not_recorded).toContain("before the caller had finished");
  });

  test("says why it saved nothing when it lacks the schema", async () => {
    const { workspace } = await setUp({ record: true }, { copySchema: false });
    expect((await workspace.call(GET, n(1), ITEM)).code).toBe(0);
    expect((await workspace.requests())[0].not_recorded).toContain("schema");
  });

  test("works for Struct services too", async () => {
    const real = await workspaceWithMocks(elsewhere, "/a.S/M", [{ stream: [{ response: n(1) }, { response: n(2) }] }], {
      dedicated_port: true,
    });
    const workspace = await workspaceWithMocks(await ownServer({ allowUpstream: [real.endpoint] }), "*", [
      { proxy: { upstream: real.endpoint, record: true } },
    ]);
    await workspace.call("/a.S/M");
    await real.delete();
    expect((await workspace.call("/a.S/M")).responses).toEqual([n(1), n(2)]);
  });
});

test("the server dials only what it is allowed to", async () => {
  const real = await elsewhere.workspace({ dedicated_port: true });
  const workspace = await (await ownServer()).workspace();
  const proxy = { upstream: real.endpoint };
  for (const [path, body] of [
    ["/mocks", { method: "*", proxy }],
    ["/import", [{ method: "*", proxy }]],
    ["/schemas", proxy],
  ]) {
    expect(await workspace.post(path, body)).toMatchObject({
      status: 403,
      body: { error: { message: expect.stringContaining("--allow-upstream") } },
    });
  }
});

test("a proxy that leads back to its own server stops after one round", async () => {
  const probe = await elsewhere.workspace({ dedicated_port: true });
  await probe.delete();
  const port = Number(probe.endpoint.split(":")[1]);
  const server = await ownServer({ allowUpstream: [probe.endpoint], workspacePorts: { first: port, last: port } });
  const workspace = await workspaceWithMocks(server, "*", [{ proxy: { upstream: probe.endpoint } }], {
    dedicated_port: true,
  });
  expect(await workspace.call("/a.S/M")).toMatchObject({ code: 9, message: expect.stringContaining("leads back") });
  expect(await workspace.requests()).toHaveLength(2);
});

test("an upstream that is no gRPC server is an error that names it", async () => {
  const web = createHttpServer((_request, response) => response.end());
  await once(web.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void web.close());
  const upstream = `127.0.0.1:${web.address().port}`;
  const workspace = await workspaceWithMocks(await ownServer({ allowUpstream: [upstream] }), "*", [
    { proxy: { upstream, record: true } },
  ]);
  expect(await workspace.call("/a.S/M")).toMatchObject({ code: 14, message: expect.stringContaining(upstream) });
  expect((await workspace.requests())[0].not_recorded).toBe("UNAVAILABLE is never recorded");
  expect((await workspace.post("/schemas", { upstream })).status).toBe(502);
});

test.each([
  [{ method: "*" }, "Only a proxy"],
  [{ method: "*", proxy: { upstream: "a:1" }, match_conditions: { a: 1 } }, "only metadata"],
  [{ method: GET, proxy: { upstream: "a:1" }, response: {} }, "cannot have response"],
  [{ method: "/shop.Shop/G*", proxy: { upstream: "a:1" } }, "/package.Service/Method"],
])("%j is refused", async (mock, message) => {
  expect((await (await elsewhere.workspace()).post("/mocks", mock)).body.error.message).toContain(message);
});
