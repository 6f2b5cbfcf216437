import type { Dirent, Stats } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { messageOf, StubwireError } from "../base/errors.js";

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

function rethrow(error: StubwireError): never {
  throw error;
}

/** Bazel links its whole cache into a project. */
const isPassedOver = (entry: Dirent): boolean =>
  entry.name.startsWith(".") || entry.name === "node_modules" || (entry.isSymbolicLink() && /^bazel-/.test(entry.name));

export const mayLeadTo = (entry: Dirent, wanted: RegExp): boolean =>
  !isPassedOver(entry) && (!entry.isFile() || wanted.test(entry.name));

/**
 * The files given, and those with a matching name at any depth in the folders given, in order of name. A file that
 * does not match costs no call to the system. `onUnreadable` hears of what cannot be read below a folder.
 */
export async function listFiles(
  roots: readonly string[],
  wanted: RegExp,
  onUnreadable: (error: StubwireError) => void = rethrow,
  beforeFolder?: (path: string) => void,
): Promise<FoundFile[]> {
  const found: FoundFile[] = [];
  // Links can lead in circles, or to one file by two ways.
  const seen = new Set<string>();

  async function follow(path: string, relative: string | undefined): Promise<void> {
    let info: Stats;
    try {
      info = await stat(path);
    } catch (error) {
      if (relative === undefined) throw cannotRead(path, error);
      return wanted.test(path) ? onUnreadable(cannotRead(path, error)) : undefined;
    }
    // A pipe has no real path.
    await visit(path, relative, await realpath(path).catch(() => path), info.isDirectory());
  }

  async function visit(path: string, relative: string | undefined, real: string, isFolder: boolean): Promise<void> {
    if (seen.has(real) || !(isFolder || relative === undefined || wanted.test(path))) return;
    seen.add(real);
    if (!isFolder) return void found.push({ path, relative });
    beforeFolder?.(path);
    const entries = await readdir(path, { withFileTypes: true }).catch((error) => {
      (relative === undefined ? rethrow : onUnreadable)(cannotRead(path, error));
      return [];
    });
    const leads = entries.filter((entry) => mayLeadTo(entry, wanted));
    for (const entry of leads.sort((left, right) => (left.name < right.name ? -1 : 1))) {
      const { name } = entry;
      const inner = relative ? `${relative}/${name}` : name;
      if (entry.isSymbolicLink()) await follow(join(path, name), inner);
      else await visit(join(path, name), inner, join(real, name), entry.isDirectory());
    }
  }

  for (const root of roots) await follow(root, undefined);
  return found;
}
