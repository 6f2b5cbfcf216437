// What grpc-gateway has no word on. test/interop/gateway.test.js compares the rest with the real one.
import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { httpRequest } from "../support/http.js";
import { NOTES_PROTO, notesWorkspace, sendRest } from "../support/notes.js";
import { ownServer, sharedServer } from "../support/server.js";

const server = sharedServer();
let workspace;
let own;
beforeAll(async () => {
  workspace = await notesWorkspace(server, { dedicated_port: true });
  own = `http://${workspace.endpoint}`;
});

const lastCall = async (of = workspace) => (await of.requests("?limit=1"))[0];
const routesProto = (rules) => `syntax = "proto3"; package p; import "google/api/annotations.proto";
  message M { string id = 1; M next = 2; }
  service S { ${rules.map((rule, n) => `rpc M${n}(M) returns (M) { option (google.api.http) = { ${rule} }; }`).join("")} }`;
const upload = async (to, content) => bodyOf(await to.post("/schemas", { files: { "p.proto": content } }));

test.each([1, 2])("every port takes it over HTTP/%i, and the log has the message", async (version) => {
  for (const origin of [server.httpUrl, `http://${server.grpcEndpoint}`, own]) {
    const headers = origin === own ? {} : { "workspace-id": workspace.id };
    const reply = await httpRequest(version, `${origin}/v1/notes?size=${version}`, { headers, body: '{"title":"t"}' });

    expect(JSON.parse(reply.body)).toMatchObject({ size: version, note: { title: "t" } });
    expect(await lastCall()).toMatchObject({
      method: "/notes.Notes/CreateNote",
      transport: "rest",
      request: { size: version, note: { title: "t" } },
    });
  }
});

test("a miss is explained and logged, and verify counts REST calls", async () => {
  const bare = await server.workspace({ dedicated_port: true });
  await upload(bare, NOTES_PROTO);
  await bare.mock({ method: "/notes.Notes/GetNote", match_conditions: { name: "a" } });
  const ask = (name) => sendRest(`http://${bare.endpoint}`, `GET /v1/notes/${name}`);

  expect((await ask("a")).status).toBe(200);
  expect(await ask("b")).toMatchObject({ status: 501, json: { code: 12, message: expect.stringContaining('"b"') } });
  expect(await lastCall(bare)).toMatchObject({ matched: false, request: { name: "b" } });
  expect(bodyOf(await bare.post("/verify", { method: "/notes.Notes/GetNote", count: { exactly: 2 } })).ok).toBe(true);
});

test("what no field takes is listed in the log", async () => {
  await sendRest(own, "POST /v1/notes?sise=1&note.title=x", { titel: "t" });

  expect((await lastCall()).ignored_fields.toSorted()).toEqual(["/note/titel", "?note.title", "?sise"]);
});

test.each([
  ["GET /v1/notez/a", 404, "GET /v1/notes/{name}, of /notes.Notes/GetNote"],
  ["GET /v2/folders/f/notes/n", 404, "GET /v1/{name=folders/*/notes/*}"],
  ["POST /v1/names:wach", 404, "POST /v1/names:watch"],
  ["DELETE /v1/notes", 501, "this path takes GET, POST"],
  ["GET /v1/notes/%E0", 400, "not part of an escape"],
  ["GET /v1/notes?size=x", 400, 'size must be a whole number, but is "x"'],
])("%s gets %i, and says: %s", async (line, status, words) => {
  expect(await sendRest(own, line)).toMatchObject({ status, json: { message: expect.stringContaining(words) } });
});

test("any text survives a path and a query", async () => {
  const text = fc.string({ unit: "grapheme", minLength: 1 }).filter((each) => !/^(\.\.?|latest)$/.test(each));
  const survives = fc.asyncProperty(text, text, async (name, tag) => {
    const { json } = await sendRest(own, `GET /v1/notes/${encodeURIComponent(name)}?tags=${encodeURIComponent(tag)}`);
    expect(json).toMatchObject({ name, tags: [tag] });
  });

  await fc.assert(survives, { seed: 17, numRuns: 100, examples: [["a/b:watch", "&=+"]] });
});

test("an HttpBody takes any bytes, large ones too", async () => {
  const bytes = Buffer.from(Array.from({ length: 100_000 }, (_, n) => n % 256));
  const { json } = await sendRest(own, "POST /v1/notes/a/attachments", bytes, { "content-type": "image/png" });

  expect(json).toMatchObject({ name: "a", content: { contentType: "image/png", data: bytes.toString("base64") } });
});

test("bodies are compressed both ways", async () => {
  const headers = { "content-encoding": "gzip", "accept-encoding": "gzip" };
  const { body } = await httpRequest(1, `${own}/v1/notes`, { headers, body: gzipSync('{"title":"t"}') });

  expect(JSON.parse(gunzipSync(body)).note.title).toBe("t");
});

test("trailers are headers, unless the caller takes real ones", async () => {
  const ask = (more) =>
    httpRequest(2, `${own}/v1/notes/metadata`, { method: "GET", headers: { tenant: "a", ...more } });

  expect((await ask()).headers).toMatchObject({ "grpc-metadata-served": "yes", "grpc-trailer-cost": "3" });
  expect((await ask({ te: "trailers" })).trailers).toMatchObject({ "grpc-trailer-cost": "3" });
});

test("Google's clients get Google's forms", async () => {
  const ask = async (line, body, more) => (await sendRest(own, line, body, { "x-goog-api-client": "x", ...more })).json;

  expect(await ask("GET /v1/notes/a?color=RED&%24alt=json%3Benum-encoding%3Dint")).toEqual({ name: "a", color: 1 });
  expect(await ask("GET /v1/notes/code5")).toEqual({
    error: { code: 404, message: "It failed", status: "NOT_FOUND", details: [] },
  });
  expect(await ask("GET /v1/notes/a:watch")).toEqual([{ name: "Ada", birthYear: 1815 }, { name: "Bob" }]);
  expect(await ask("GET /v1/notes/none:watch")).toEqual([]);
  expect((await ask("GET /v1/notes/broken:watch"))[2].error.status).toBe("ABORTED");
  expect(await ask("POST /v1/notes/a", { color: "RED" }, { "x-http-method-override": "PATCH" })).toEqual({
    note: { title: "a", color: "RED" },
  });
});

describe("beside Stubwire's own routes", () => {
  test("those win on the HTTP port, with a warning, and Connect still works", async () => {
    const greedy = await server.workspace({ dedicated_port: true });
    const { warnings } = await upload(greedy, routesProto(['get: "/healthz"', 'post: "/{id=**}"', 'get: "/v1/{id}"']));
    await greedy.mock(["M0", "M1"].map((id) => ({ method: `/p.S/${id}`, response: { id } })));
    const ask = async (origin, line, body) => (await sendRest(origin, line, body, { "workspace-id": greedy.id })).json;

    expect(warnings.map(({ message }) => /route (.*) of .* own (\S+),/.exec(message).slice(1))).toEqual([
      ["GET /healthz", "/healthz"],
      ["POST /{id=**}", "/api/v1/workspaces"],
    ]);
    expect(await ask(server.httpUrl, "GET /healthz")).toEqual({ status: "ok" });
    expect(await ask(server.httpUrl, "POST /api/v1/workspaces", {})).toHaveProperty("workspace_id");
    expect((await ask(`http://${greedy.endpoint}`, "GET /healthz")).id).toBe("M0");
    expect((await ask(server.httpUrl, "POST /v1/books", {})).id).toBe("M1");
    expect(await ask(server.httpUrl, "POST /p.S/M0", {})).toEqual({ id: "M0" });
  });

  test("default's routes are closed to foreign pages, and leave the control API its hints", async () => {
    const withDefault = await ownServer({ mocks: [] });
    await upload(withDefault.workspaceById("default"), routesProto(['get: "/v1/books/{id}"']));
    const foreign = { origin: "https://foreign.example" };

    for (const line of ["GET /v1/books/1", "GET /v1/boks/1"]) {
      const { status, text } = await sendRest(withDefault.httpUrl, line, undefined, foreign);
      expect([status, text.includes("p.S")]).toEqual([403, false]);
    }
    expect((await sendRest(withDefault.httpUrl, "POST /api/v1/workspace", {})).text).toContain("did you mean");
  });
});

test("a route that cannot be served is left out with its reason, and the others work", async () => {
  const partly = await server.workspace({ dedicated_port: true });
  const rules = ['get: "/a/{nope}"', 'get: "/b/{next}"', 'get: "/c/{id"', 'post: "/d" body: "nope"', 'get: "/e/{id}"'];
  const { warnings } = await upload(partly, routesProto(rules));
  await partly.mock({ method: "/p.S/M4" });

  expect(warnings.map(({ message }) => message.split("is left out: ")[1])).toEqual(
    ["nope", "a path cannot hold", "not a path template", "nope"].map((words) => expect.stringContaining(words)),
  );
  expect((await sendRest(`http://${partly.endpoint}`, "GET /e/1")).status).toBe(200);
});

test("routes that overlap, as Firestore's do, go by the pairs in a resource's name; one may end with a slash", async () => {
  const nested = await server.workspace({ dedicated_port: true });
  const rules = ["{id=docs/*/**}", "{next.id=docs/*/**}/{id}", "docs/{id}", "{id=docs/*/**}/last", "docs/"];
  await upload(nested, routesProto(rules.map((path) => `get: "/v1/${path}"`)));
  await nested.mock(rules.map((_, n) => ({ method: `/p.S/M${n}`, response: { id: `${n}` } })));
  const paths = ["a/1", "a/1/b/2", "a/1/b", "a/1/b/2/c", "a", "a/last", ""];
  const replies = await Promise.all(paths.map((path) => sendRest(`http://${nested.endpoint}`, `GET /v1/docs/${path}`)));

  expect(replies.map(({ json }) => json.id).join("")).toBe("0011234");
});

test("without a workspace, the 404 says what REST needs", async () => {
  for (const origin of [server.httpUrl, `http://${server.grpcEndpoint}`])
    expect((await sendRest(origin, "GET /v1/notes/a")).text).toContain("A REST call needs its workspace-id");
});
