import { readFileSync } from "node:fs";
import { join } from "node:path";
import { bodyOf } from "./api.js";
import { callWithJson } from "./connect.js";

export const LIBRARY = "library.v1.Library";
export const LIBRARY_FILES = {
  "library.proto": readFileSync(join(import.meta.dirname, "../fixtures/library.proto"), "utf8"),
};

/** A workspace with a schema and mocks. Its `rpc` takes a method's own name, or its path, and gives the body. */
export async function emulating(server, files, service, mocks = [{ method: "*", emulate: true }], settings = {}) {
  const workspace = await server.workspace(settings);
  bodyOf(await workspace.post("/schemas", { files }));
  await workspace.mock(mocks);
  const pathOf = (name) => (name.startsWith("/") ? name : `/${service}/${name}`);
  return {
    ...workspace,
    rpc: async (name, request) => (await callWithJson(server, workspace, pathOf(name), request)).body,
  };
}
