// The compiled files that ship with the server.
import { readFileSync } from "node:fs";
import { packageFile } from "../../base/package-files.js";
import { type ProtoFile, splitDescriptorSet } from "./descriptors.js";
import { FilePool } from "./file-pool.js";

const filesOf = (name: string): ProtoFile[] => splitDescriptorSet(readFileSync(packageFile(`dist/${name}.binpb`)));

let common: FilePool | undefined;
let importable: Map<string, ProtoFile> | undefined;

/** What every workspace has: Google's common files, health and reflection. */
export function builtinPool(): FilePool {
  if (!common) {
    common = new FilePool();
    for (const file of filesOf("builtin")) common.add(file);
  }
  return common;
}

/** A file that a workspace has only once its schema imports it, such as `buf/validate/validate.proto`. */
export function importableFile(name: string): ProtoFile | undefined {
  if (!/^(google|buf)\//.test(name)) return undefined;
  importable ??= new Map(filesOf("importable").map((file) => [file.name, file]));
  return importable.get(name);
}

export function builtinFile(name: string): ProtoFile | undefined {
  return builtinPool().file(name) ?? importableFile(name);
}

/** The codecs depend on these being exactly the server's own, so a user's copy never takes their place. */
export function isReserved(name: string): boolean {
  return name.startsWith("google/protobuf/") && builtinPool().file(name) !== undefined;
}
