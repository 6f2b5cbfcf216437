import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { StubwireError } from "../engine/errors.js";
import { outlineOf } from "../schema/compile/file-names.js";
import { fileOfBytes, filesOfDescriptorSet, type UploadedFile } from "../schema/compile/uploaded-file.js";
import { builtinPool } from "../schema/file-pool.js";
import { cannotRead, listFiles } from "./list-files.js";

export const SCHEMA_FILES = /\.(proto|binpb|pb|protoset|desc|dsc)$/i;

export interface ProtoFiles {
  readonly files: readonly UploadedFile[];
  /** Where each file is on the disk, by its name. */
  readonly paths: ReadonlyMap<string, string>;
}

/** Reads `.proto` trees and descriptor sets. A `.proto` file given by itself brings the files that it imports. */
export async function readProtoFiles(roots: readonly string[]): Promise<ProtoFiles> {
  const files: UploadedFile[] = [];
  const paths = new Map<string, string>();
  const alreadyRead = new Set<string>();
  const loners: { file: UploadedFile; path: string }[] = [];

  async function read(path: string, name: string, followImports: boolean): Promise<void> {
    alreadyRead.add(resolve(path));
    const bytes = await readFile(path).catch((error) => Promise.reject(cannotRead(path, error)));
    for (const file of parse(path, name, bytes)) {
      const twin = paths.get(file.name);
      if (twin && file.source !== null)
        throw new StubwireError(
          "invalid_file",
          `${path}: ${twin} is also named ${file.name}; give the folder above both`,
        );
      files.push(file);
      paths.set(file.name, path);
      if (followImports) loners.push({ file, path });
    }
  }

  for (const { path, relative } of await listFiles(roots, SCHEMA_FILES))
    await read(path, relative ?? basename(path), relative === undefined);
  for (const { file, path } of loners) {
    for (const name of outlineOf(file.name, file.source ?? "").imports) {
      const found = paths.has(name) || builtinPool().file(name) ? undefined : findAbove(dirname(resolve(path)), name);
      if (found && !alreadyRead.has(found)) await read(found, name, true);
    }
  }
  return { files, paths };
}

function parse(path: string, name: string, bytes: Buffer): UploadedFile[] {
  try {
    return /\.proto$/i.test(name) ? fileOfBytes(name, bytes) : filesOfDescriptorSet(bytes);
  } catch (error) {
    if (!(error instanceof StubwireError)) throw error;
    const { message } = error;
    throw new StubwireError(
      "invalid_file",
      message.startsWith(`${name}:`) ? path + message.slice(name.length) : `${path}: ${message}`,
    );
  }
}

function findAbove(folder: string, name: string): string | undefined {
  if (existsSync(join(folder, name))) return join(folder, name);
  return dirname(folder) === folder ? undefined : findAbove(dirname(folder), name);
}

/** Puts the files' paths on the disk at the start of protoc's lines. */
export function withDiskPaths(message: string, paths: ReadonlyMap<string, string>): string {
  return message.replace(/^[^:\n]+(?=:)/gm, (name) => {
    const isRenamed = (given: string): boolean => given.endsWith(`/${name}`) || name.endsWith(`/${given}`);
    return paths.get(name) ?? [...paths].find(([given]) => isRenamed(given))?.[1] ?? name;
  });
}
