import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sharedServer } from "../support/server.js";
import { ITEM, shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const GET = "/shop.Shop/Get";
const M = "/a.S/M";

// Written by the first release of this format, and never edited: every later version must open it.
const FORMAT_1 = readFileSync(join(import.meta.dirname, "../fixtures/export-format-1.json"), "utf8");

test("format 1 loads, answers, and exports as it came", async () => {
  const workspace = await server.workspace();
  expect((await workspace.post("/import", FORMAT_1)).status).toBe(201);
  expect((await workspace.get("/export")).body).toMatchObject(JSON.parse(FORMAT_1));
  expect((await workspace.get()).body.seed).toBe(7);
  expect((await workspace.call(M, { n: 2 })).responses).toEqual([{ twice: 4 }]);
  expect((await workspace.get("/schemas")).body.services.map(({ name }) => name)).toEqual(["Compiled", "Text"]);
});

test("a round trip loses nothing", async () => {
  const source = await shopWorkspace(server, `{"method":"${GET}","response":{"serial":18446744073709551615}}`, {
    seed: 3,
  });
  const { mock_id } = await source.mock({ method: M, kind: "bidi_stream" });
  await source.mock(
    `[{"method":"${M}","response":{"__proto__":1e21,"order":"older"}},{"method":"${M}","response":{"order":"newer"}},{"protocol":"ptag","method":"f"}]`,
  );
  await source.delete(`/mocks/${mock_id}`);
  const exported = await source.get("/export");
  const copy = await server.workspace();
  await copy.post("/import", exported.text);
  expect((await copy.get("/export")).text).toBe(exported.text);
  expect((await copy.call(GET, {}, ITEM)).response).toEqual({ serial: "18446744073709551615" });
  expect((await copy.stream(M, [{}, {}])).responses).toEqual([{ order: "newer" }, { order: "newer" }]);
});

test("an import adds, or replaces if asked, and is all or nothing", async () => {
  const workspace = await shopWorkspace(server, { method: GET });
  const methods = async () => (await workspace.get("/mocks")).body.mocks.map(({ method }) => method);
  await workspace.post("/import", [{ method: M }]);
  const bad = { schemas: { files: { "b.proto": 'syntax = "proto3";' } }, mocks: [{ method: M }, { method: "nope" }] };
  expect((await workspace.post("/import?replace=true", bad)).body.error.pointer).toBe("/mocks/1/method");
  expect(await methods()).toEqual([GET, M]);
  expect((await workspace.get("/schemas")).body.files).toHaveLength(2);
  await workspace.post("/import?replace=true", { method: "/b.S/M" });
  expect(await methods()).toEqual(["/b.S/M"]);
  expect((await workspace.get("/schemas")).body.files).toEqual([]);
});

test.each([
  [{ format_version: 3, brand_new: true }, "upgrade Stubwire"],
  [{ schemas: { descriptors: { "a.proto": "!!" } }, mocks: [] }, "not a usable file name"],
  ["", "must be an object or a list"],
])("%j is refused", async (document, message) => {
  expect(await (await server.workspace()).post("/import", document)).toMatchObject({
    status: 400,
    body: { error: { message: expect.stringContaining(message) } },
  });
});
