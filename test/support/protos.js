import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { folderWith } from "./folder.js";
import { BYTES } from "./grpc.js";
import { repoRoot } from "./process.js";

export const proto = (body) => `syntax = "proto3";\n${body}`;

/** A file with the service `name.S`, whose method `G` takes and gives `type`. */
export const serviceOf = (name, type, rest = "") =>
  proto(`package ${name}; ${rest} service S { rpc G(${type}) returns (${type}); }`);

/** One whose type has the one field `field`, and needs no other file. */
export const plainService = (name, field = "s") => serviceOf(name, "Q", `message Q { string ${field} = 1; }`);

export function formOf(...parts) {
  const form = new FormData();
  for (const [name, content, field = "file"] of parts) form.append(field, new Blob([content]), name);
  return form;
}

/** What protoc writes for the files under `root`. */
export function descriptorSetOf(root, ...flags) {
  const out = join(folderWith(), "set.binpb");
  execFileSync(join(repoRoot, "node_modules/.bin/protoc"), [`-I${root}`, `-o${out}`, ...flags]);
  return readFileSync(out);
}

/** The reply of `name.S/G` as the log has it, or the message of its failure. It needs a server that generates. */
export async function replyOf(workspace, name) {
  const { code, message } = await workspace.call(`/${name}.S/G`, [], { codec: BYTES });
  return code === 0 ? (await workspace.requests("?limit=1"))[0].response : message;
}

/** The names of that reply's fields, which tell what type it was served with. */
export async function fieldsOf(workspace, name) {
  const reply = await replyOf(workspace, name);
  return typeof reply === "string" ? reply : Object.keys(reply);
}

export async function warningsOf(workspace) {
  return ((await workspace.get("/schemas")).body.warnings ?? []).map(({ message }) => message);
}
