// The two ways for another tool's stubs to get into Stubwire.
import { bodyOf } from "../support/api.js";
import { builtCli, run } from "../support/process.js";
import { PROTOS, shopWorkspace } from "../support/shop.js";

export const WITH_SCHEMA = ["--proto", PROTOS];

export const convert = (cwd, format, ...args) => run([...builtCli, "convert", "--from", format, ...args], { cwd });

export function postStubs(workspace, format, stubs, query = "") {
  const headers = typeof stubs === "string" ? { "content-type": "application/yaml" } : {};
  return workspace.post(`/import?format=${format}${query}`, stubs, headers);
}

/** A new workspace with the shop's schema and these stubs. `warnings` are the pointers of those that they gave. */
export async function imported(server, format, stubs) {
  const workspace = await shopWorkspace(server);
  const { warnings } = bodyOf(await postStubs(workspace, format, stubs));
  return { ...workspace, warnings: warnings.map(({ pointer }) => pointer) };
}
