// Checks the `.x` files that a user gives, and loads those that a workspace has.
import { readFile } from "node:fs/promises";
import { dirname, join, posix } from "node:path";
import { StubwireError } from "../../base/errors.js";
import { mapInSlices } from "../../base/scheduling.js";
import type { Schema, SchemaFile, SchemaWarning, TextFile } from "../../engine/protocol/schema.js";
import { isPlainPath } from "../../schema/imports/file-names.js";
import { readSource } from "../../schema/sources/tree-builder.js";
import type { Program } from "../xdr/program.js";
import { linkPrograms, type ParsedFile } from "./link-programs.js";
import { parseFile } from "./parse.js";

/** A file is parsed in one go. The largest real ones have a quarter of this. */
const MAX_FILE_LENGTH = 1024 * 1024;
/** Linker scripts and lexers end in `.x` too. */
const DECLARES_PROGRAM = /\bprogram\s+\w+\s*\{/;

/** A file that was only found in a folder is left out if it is broken. Any other is an error. */
export async function checkFiles(given: readonly TextFile[]): Promise<Schema> {
  const files = new Map(given.map((file) => [file.name, file]));
  const parsed = new Map<string, ParsedFile>();
  const leftOut: SchemaWarning[] = [];
  function leaveOut({ name, label, source, isScanned }: TextFile, error: unknown): void {
    if (!isScanned || !(error instanceof StubwireError)) throw error;
    parsed.delete(name);
    if (DECLARES_PROGRAM.test(source)) leftOut.push({ message: `${error.message} Skipped ${label}.`, file: label });
  }

  // Included files join the map while it is gone through.
  for (const file of files.values()) {
    try {
      const [syntax] = await mapInSlices([file], parse);
      parsed.set(file.name, syntax as ParsedFile);
      for (const { text } of syntax?.syntax.includes ?? []) {
        const included = await readBeside(file, text);
        if (included && !files.has(included.name)) files.set(included.name, included);
      }
    } catch (error) {
      leaveOut(file, error);
    }
  }
  while (true) {
    const { warnings, faults } = await linkPrograms([...parsed.values()]);
    for (const [name, error] of faults) leaveOut(files.get(name) as TextFile, error);
    if (faults.size > 0) continue;
    const kept = [...files.values()].filter(({ name }) => parsed.has(name));
    const stored = kept.map(({ name, source }): SchemaFile => ({ name, source, descriptor: new Uint8Array() }));
    return { files: stored, warnings: [...leftOut, ...warnings] };
  }
}

function parse({ name, label, source }: Pick<TextFile, "name" | "label" | "source">): ParsedFile {
  if (source.length <= MAX_FILE_LENGTH) return { name, syntax: parseFile(label, source) };
  throw new StubwireError("too_large", `${label}: A .x file can have at most ${MAX_FILE_LENGTH} characters.`);
}

/** Only for a file that is on this machine's disk. */
async function readBeside({ name, diskPath, isScanned }: TextFile, path: string): Promise<TextFile | undefined> {
  if (diskPath === undefined) return undefined;
  const label = join(dirname(diskPath), path);
  const bytes = await readFile(label).catch(() => undefined);
  const content = bytes && readSource(label, () => bytes);
  if (!content || !("source" in content)) return undefined;
  const beside = posix.join(posix.dirname(name), path);
  return {
    name: isPlainPath(beside) ? beside : posix.basename(path),
    label,
    source: content.source,
    diskPath: label,
    isScanned,
  };
}

/** For files that have been checked. */
export async function programsOf(files: readonly SchemaFile[]): Promise<Program[]> {
  const parsed = await mapInSlices(files, ({ name, source }) => parse({ name, label: name, source: source ?? "" }));
  return (await linkPrograms(parsed)).programs;
}
