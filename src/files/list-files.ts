import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { messageOf, StubwireError } from "../engine/errors.js";

export interface FoundFile {
  readonly path: string;
  /** Its path below the folder that was given, with forward slashes; undefined if it was given itself. */
  readonly relative?: string;
}

export function cannotRead(path: string, error: unknown): StubwireError {
  const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
  return new StubwireError(
    "invalid_file",
    `${path}: ${missing ? "there is no such file or folder" : messageOf(error)}`,
  );
}

/** The files given, and those with a matching name at any depth in the folders given, in order of name. */
export async function listFiles(roots: readonly string[], wanted: RegExp): Promise<FoundFile[]> {
  const found: FoundFile[] = [];
  const seen = new Set<string>();

  async function visit(path: string, relative: string | undefined): Promise<void> {
    const isWanted = relative === undefined || wanted.test(path);
    const info = await stat(path).catch((error) => (isWanted ? Promise.reject(cannotRead(path, error)) : undefined));
    if (!info || !(isWanted || info.isDirectory())) return;
    // Links can lead in circles, or to one file by two ways. A pipe has no real path.
    const real = await realpath(path).catch(() => path);
    if (seen.has(real)) return;
    seen.add(real);
    if (!info.isDirectory()) return void found.push({ path, relative });
    const names = await readdir(path).catch((error) => Promise.reject(cannotRead(path, error)));
    for (const name of names.sort()) {
      if (!name.startsWith(".") && name !== "node_modules")
        await visit(join(path, name), relative ? `${relative}/${name}` : name);
    }
  }

  for (const root of roots) await visit(root, undefined);
  return found;
}
