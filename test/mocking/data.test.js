import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../src/base/random.js";
import { bodyOf } from "../support/api.js";
import { databasePath, folderWith } from "../support/folder.js";
import { freshDatabase, sharedServer, startServer } from "../support/server.js";

const server = sharedServer();
const collectionsOf = async (workspace) => (await workspace.get("/data")).body.collections;
const YAML = { "content-type": "application/yaml" };

describe("the routes", () => {
  test.each([
    "a",
    "projects/p/books/1",
    "a/",
    "a//b",
    "%2F ?#",
    "__proto__",
    "'; DROP TABLE records; --",
    "😀",
    "é".repeat(750),
  ])("keep the key %# as it is", async (key) => {
    const workspace = await server.workspace();
    const path = `/data/c/${encodeURIComponent(key)}`;

    expect((await workspace.put(path, { key })).status).toBe(200);
    expect((await workspace.get("/data/c")).body).toEqual({
      records: [{ key, value: { key } }],
      count: 1,
      next_cursor: null,
    });
    expect((await workspace.get(path)).body).toEqual({ key });
    expect([(await workspace.delete(path)).status, (await workspace.get(path)).status]).toEqual([204, 404]);
  });

  test.each(["null", "0", '"\\u0000"', "[1,{}]", "12345678901234567890123", '{"__proto__":{"a":-0.0}}'])(
    "keep the record %s",
    async (text) => {
      const workspace = await server.workspace();
      await workspace.put("/data/c/a/b", text);

      expect((await workspace.get("/data/c/a%2Fb")).text).toBe(text);
    },
  );

  test.each([
    ["put", "/data/a%20b/k", "1", "A collection's name"],
    ["put", "/data/c/a%00", "1", "NUL"],
    ["put", `/data/c/${"k".repeat(2100)}`, "1", "at most 1500 bytes"],
    ["put", "/data/c/k", undefined, "The body is empty"],
    ["get", "/data/c?cursor=*", undefined, "next_cursor"],
    ["delete", "/data/c/", undefined, "ends with a slash"],
    ["delete", "/data/", undefined, "ends with a slash"],
  ])("refuse bad request %#", async (verb, path, body, message) => {
    const { status, text } = await (await server.workspace())[verb](path, body);

    expect([status, text]).toEqual([400, expect.stringContaining(message)]);
  });

  test("after any writes, pages and totals agree with a map that had the same", async () => {
    const [workspace, random, model] = [await server.workspace(), seededRandom(1), new Map()];
    for (let step = 0; step < 80; step++) {
      const key = `${Math.floor(random() * 3)}/${Math.floor(random() * 8)}`;
      const value = random() < 0.3 ? undefined : "é".repeat(step);
      await (value === undefined
        ? workspace.delete(`/data/c/${key}`)
        : workspace.put(`/data/c/${key}`, JSON.stringify(value)));
      if (value === undefined) model.delete(key);
      else model.set(key, value);
    }
    const listed = [];
    for (let cursor; cursor !== null; ) {
      const { body } = await workspace.get(`/data/c?limit=4${cursor ? `&cursor=${cursor}` : ""}`);
      listed.push(...body.records.map(({ key, value }) => [key, value]));
      cursor = body.next_cursor;
    }

    expect(listed).toEqual([...model].sort());
    const bytes = listed.reduce((sum, [key, value]) => sum + Buffer.byteLength(key + JSON.stringify(value)), 0);
    expect(await collectionsOf(workspace)).toEqual([{ name: "c", count: model.size, bytes }]);
  });

  test("reset, and a collection's delete, empty this workspace's data alone", async () => {
    const [workspace, other] = await Promise.all([server.workspace(), server.workspace()]);
    for (const each of [workspace, other])
      await each.post("/import", { data: { a: { ...Array(1200).fill(1) }, b: { k: 1 } } });

    await workspace.delete("/data/a");
    expect(await collectionsOf(workspace)).toMatchObject([{ name: "b" }]);
    await workspace.post("/reset");
    expect(await collectionsOf(workspace)).toEqual([]);
    expect(await collectionsOf(other)).toMatchObject([{ count: 1200 }, { count: 1 }]);
  });
});

describe("exports and imports", () => {
  test("carry data, add to it or replace it", async () => {
    const [from, to] = await Promise.all([server.workspace(), server.workspace()]);
    const data = { a: { ...Array(1100).fill("x") }, b: { "k/1": null } };
    bodyOf(await from.post("/import", { data }));
    const { body: exported } = await from.get("/export");
    await to.put("/data/own/k", 1);

    expect(exported).toMatchObject({ format_version: 2, mocks: [], data });
    bodyOf(await to.post("/import", exported));
    expect((await to.get("/export")).body.data).toEqual({ ...data, own: { k: 1 } });
    bodyOf(await to.post("/import?replace=true", exported));
    expect((await to.get("/export")).body).toEqual(exported);
  });

  test.each([
    [1, { response: { a: "{{ request.a }}" }, template: true }],
    [2, { effects: [{ delete: "c", key: 1 }] }],
    [2, { emulate: true }],
    [2, { match_expr: "size(data.c) > 0" }],
    [2, { stream: [{ response: {} }], repeat: 2 }],
  ])("are format %i with the mock %j", async (format, mock) => {
    const workspace = await server.workspace();
    await workspace.mock({ method: "/a.S/M", ...mock });

    expect((await workspace.get("/export")).body.format_version).toBe(format);
  });

  test.each([
    [{ mocks: [{ method: "/a.S/M", priority: "x" }], data: { c: { k: 1 } } }, "/mocks/0/priority"],
    [{ mocks: [{ method: "/a.S/M" }], data: { c: [1] } }, "/data/c"],
    [{ data: { c: { k: 1, "": 2 } } }, "/data/c/"],
    [{ data: [] }, "/data"],
  ])("store nothing of %j", async (document, pointer) => {
    const workspace = await server.workspace();

    expect((await workspace.post("/import", document)).body.error.pointer).toBe(pointer);
    expect((await workspace.get("/export")).body).toMatchObject({ format_version: 1, mocks: [] });
  });

  test("carry check_requests, in format 2", async () => {
    const [from, to] = await Promise.all([server.workspace({ check_requests: true }), server.workspace()]);
    const { body: exported } = await from.get("/export");
    bodyOf(await to.post("/import", exported));

    expect([exported.format_version, (await to.get()).body.check_requests]).toEqual([2, true]);
  });

  test("warn of a number that was probably text", async () => {
    const { body } = await (await server.workspace()).post(
      "/import",
      "data: { users: { 007: { phone: +4420794600 } } }",
      YAML,
    );

    expect(body.warnings).toMatchObject([{ pointer: "/data/users/007/phone" }]);
  });
});

test("a mock file seeds a collection once, and again only when that collection's records change in it", async () => {
  const url = await freshDatabase();
  const db = url === ":memory:" ? databasePath() : url;
  const file = join(folderWith(), "data.json");
  async function restartWith(data, use) {
    writeFileSync(file, JSON.stringify({ data }));
    const started = await startServer({ db, mocks: [file] });
    const workspace = started.workspaceById("default");
    await use?.(workspace);
    return workspace.get("/export").then(({ body }) => started.stop().then(() => body.data));
  }
  await restartWith({ a: { k: 1 }, b: { k: 1 }, c: { k: 1 } }, (workspace) =>
    Promise.all(["a", "b", "own"].map((name) => workspace.put(`/data/${name}/new`, 2))),
  );

  expect(await restartWith({ a: { k: 1 }, b: { k: 5 } })).toEqual({
    a: { k: 1, new: 2 },
    b: { k: 5 },
    own: { new: 2 },
  });
});
