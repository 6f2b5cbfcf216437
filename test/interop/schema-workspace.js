import { bodyOf } from "../support/api.js";

/** A new workspace with a schema, in any form that an upload may take, and mocks. */
export async function workspaceWithSchema(server, schema, mocks = [], settings = {}) {
  const workspace = await server.workspace(settings);
  bodyOf(await workspace.post("/schemas", schema));
  await workspace.mock(mocks);
  return workspace;
}
