import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { emulating, LIBRARY, LIBRARY_FILES } from "../support/emulation.js";
import { folderWith } from "../support/folder.js";
import { sendRest } from "../support/notes.js";
import { freshDatabase, ownServer, sharedServer, startServer } from "../support/server.js";

const server = sharedServer();
const M = "/a.S/M";
const proto = (type) => ({
  files: {
    "a.proto": `syntax = "proto3"; package a; message R { ${type} n = 1; } service S { rpc M(R) returns (R); }`,
  },
});
const exported = async (workspace) => bodyOf(await workspace.get("/export"));
const idsOf = async (workspace) => bodyOf(await workspace.get("/mocks")).mocks.map(({ mock_id }) => mock_id);
const restore = async (workspace) => bodyOf(await workspace.post("/reset", { mocks: true }));

async function source(on = server) {
  const workspace = await on.workspace({ seed: 7, check_requests: true });
  bodyOf(await workspace.post("/schemas", proto("int64")));
  const mocks = [
    { method: M, response: { n: "9007199254740993" } },
    { method: "/b.S/Once", times: 1, response: { first: true } },
  ];
  bodyOf(await workspace.post("/import", { mocks, data: { books: { a: { title: "Emma" }, "b/c": 1 } } }));
  return workspace;
}

describe("from", () => {
  test("gives the schema, mocks, data and settings, but not the log or the counts", async () => {
    const original = await source();
    await original.call("/b.S/Once");
    const copy = await server.workspace({ from: original.id });

    expect(await exported(copy)).toEqual(await exported(original));
    expect(await copy.requests()).toEqual([]);
    expect((await copy.call("/b.S/Once")).response).toEqual({ first: true });
    expect(bodyOf(await original.get("/mocks")).mocks.map(({ call_count }) => call_count)).toEqual([0, 1]);
    expect((await server.workspace({ from: original.id, seed: 8 })).created).toMatchObject({ seed: 8 });
  });

  test("leaves the two apart", async () => {
    const original = await source();
    const before = await exported(original);
    const [changed, untouched] = [
      await server.workspace({ from: original.id }),
      await server.workspace({ from: original.id }),
    ];
    await changed.put(`/mocks/${(await idsOf(changed))[0]}`, { method: M });
    await changed.delete("/data/books/a");
    await changed.delete("/schemas");

    expect(await exported(original)).toEqual(before);
    await original.delete();
    expect(await exported(untouched)).toEqual(before);
  });

  test("goes on with the ids that emulation has given out", async () => {
    const original = await emulating(server, LIBRARY_FILES, LIBRARY);
    const book = { parent: "shelves/s", book: { title: "T" } };
    const { name } = await original.rpc("CreateBook", book);
    const copy = await server.workspace({ from: original.id });
    const rpc = async (method, body) =>
      (await sendRest(server.httpUrl, `POST /${LIBRARY}/${method}`, body, { "workspace-id": copy.id })).json;

    expect((await rpc("GetBook", { name })).title).toBe("T");
    expect((await rpc("CreateBook", book)).name).not.toBe(name);
  });

  test.each(["default", "ws-00000000000000000000000000", ""])("%j, which does not exist, is a 404", async (from) => {
    expect(await server.post("/api/v1/workspaces", { from })).toMatchObject({
      status: 404,
      body: { error: { pointer: "/from" } },
    });
  });

  test("default needs the admin token", async () => {
    const guarded = await ownServer({ mocks: [], adminToken: "secret" });
    const statusWith = async (authorization) =>
      (await guarded.post("/api/v1/workspaces", { from: "default" }, { authorization })).status;

    expect([await statusWith("Bearer wrong"), await statusWith("Bearer secret")]).toEqual([401, 201]);
  });
});

describe("a reset with mocks", () => {
  test("undoes any series of changes", async () => {
    const original = await source();
    const copy = await server.workspace({ from: original.id });
    const first = await exported(copy);
    await original.delete();
    const some = async (n) => (await idsOf(copy)).at(n);
    const changes = {
      add: () => copy.mock({ method: "/c.S/New" }),
      replace: async (n) => copy.put(`/mocks/${await some(n)}`, { method: M }),
      delete: async (n) => copy.delete(`/mocks/${await some(n)}`),
      deleteAll: () => copy.delete("/mocks"),
      put: (n) => copy.put(`/data/${n < 0 ? "other" : "books"}/a`, n),
      clear: () => copy.post("/reset"),
      use: () => copy.call("/b.S/Once"),
    };
    const steps = fc.array(fc.tuple(fc.constantFrom(...Object.keys(changes)), fc.integer({ min: -1, max: 1 })));
    const isUndone = fc.asyncProperty(steps, async (drawn) => {
      for (const [name, n] of drawn) await changes[name](n);
      await restore(copy);
      expect(await exported(copy)).toEqual(first);
      expect((await copy.call("/b.S/Once")).response).toEqual({ first: true });
    });

    await fc.assert(isUndone, { seed: 18, numRuns: 20 });
  });

  test("keeps the ids of mocks that have not changed", async () => {
    const copy = await server.workspace({ from: (await source()).id });
    const ids = await idsOf(copy);
    await copy.mock({ method: M });
    await restore(copy);

    expect(await idsOf(copy)).toEqual(ids);
  });

  test("works after a restart, over many pages", async () => {
    const database = await freshDatabase();
    const db = database === ":memory:" ? join(folderWith(), "s.db") : database;
    const before = await startServer({ db });
    const original = await before.workspace();
    const numbers = Array.from({ length: 1100 }, (_, n) => n);
    const mocks = numbers.map((n) => ({ method: M, match_conditions: { n } }));
    bodyOf(await original.post("/import", { mocks, data: { all: { ...numbers } } }));
    const { id } = await before.workspace({ from: original.id });
    const first = await exported(original);
    await before.stop();
    const copy = (await ownServer({ db })).workspaceById(id);
    expect(await exported(copy)).toEqual(first);
    await copy.put(`/mocks/${(await idsOf(copy))[5]}`, { method: M });
    await restore(copy);

    expect(await exported(copy)).toEqual(first);
  });

  test("gives default what its files gave, whatever they say now", async () => {
    const file = join(folderWith(), "mocks.json");
    writeFileSync(file, JSON.stringify({ mocks: [{ method: M }], data: { books: { a: 1 } } }));
    const workspace = (await ownServer({ mocks: [file] })).workspaceById("default");
    const first = await exported(workspace);
    writeFileSync(file, "broken: [");
    await workspace.post("/import?replace=true", { mocks: [{ method: "/b.S/M" }], data: { books: { b: 2 } } });
    await restore(workspace);

    expect(await exported(workspace)).toEqual(first);
  });

  test("empties a workspace that started empty, but for its schema", async () => {
    const workspace = await source();
    await restore(workspace);

    expect(await exported(workspace)).toMatchObject({ mocks: [], schemas: { files: proto("int64").files } });
    expect(bodyOf(await workspace.get("/data")).collections).toEqual([]);
  });

  test("changes nothing if the first mocks no longer fit the schema", async () => {
    const copy = await server.workspace({ from: (await source()).id });
    await copy.delete("/mocks");
    bodyOf(await copy.post("/schemas", proto("bool")));
    const before = await exported(copy);

    expect(await copy.post("/reset", { mocks: true })).toMatchObject({
      status: 409,
      text: expect.stringContaining(`A mock of ${M} that the workspace started with does not fit`),
    });
    expect(await exported(copy)).toEqual(before);
  });
});
