import { StubwireError } from "../../engine/errors.js";
import { quote } from "../../engine/text.js";
import { builtinPool } from "../file-pool.js";

const MAX_NAME_LENGTH = 240;
const NAME_PART = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_ .+@()-]*$/u;

/** A file's name as protoc knows it. Refuses one that could leave the upload, or be taken for a flag. */
export function checkFileName(given: string): string {
  const name = given.replaceAll("\\", "/").replace(/^(\.\/)+/, "");
  const parts = name.split("/");
  const isSafe = Buffer.byteLength(name) <= MAX_NAME_LENGTH && parts.every((part) => NAME_PART.test(part));
  const hasFileAsFolder = parts.slice(0, -1).some((part) => /\.proto$/i.test(part));
  if (isSafe && !hasFileAsFolder && /\.proto$/i.test(name)) return name;
  throw new StubwireError(
    "invalid_schema",
    `${quote(given)} is not a usable file name: give a relative path such as shop/api.proto, without ".."`,
  );
}

// Comments and strings are matched only to be passed over.
const STATEMENTS =
  /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|\bimport\s*(?:(?:public|weak|option)\s*)?["']([^"'\n]{1,300})["']|\bpackage\s+([\w.]+)|"[^"\n]*"?/g;

export interface Outline {
  readonly name: string;
  readonly package: string;
  readonly imports: readonly string[];
}

export function outlineOf(name: string, source: string): Outline {
  const imports: string[] = [];
  let packageName = "";
  for (const [, imported, declared] of source.matchAll(STATEMENTS)) {
    if (imported) imports.push(imported);
    packageName ||= declared ?? "";
  }
  return { name, package: packageName, imports };
}

const baseName = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

/**
 * The path that each source is compiled under. Uploads lose folders (`curl -F`) or gain them (`protos/`), so a file
 * takes the name that an import gives it, where only that file can be meant.
 */
export function resolvePaths(sources: readonly Outline[], compiledNames: ReadonlySet<string>): Map<string, string> {
  const paths = new Map(sources.map(({ name }) => [name, name]));
  const imported = new Set(sources.flatMap(({ imports }) => imports));
  const unclaimed = new Map<string, Set<Outline>>();
  for (const file of sources) {
    if (!imported.has(file.name))
      unclaimed.set(baseName(file.name), (unclaimed.get(baseName(file.name)) ?? new Set()).add(file));
  }

  function claim(wanted: string): void {
    const sameBaseName = unclaimed.get(baseName(wanted));
    if (!sameBaseName || paths.has(wanted) || compiledNames.has(wanted)) return;
    const [file, rival] = [...sameBaseName].filter((candidate) => couldBe(candidate, wanted));
    if (!file) return;
    if (rival) {
      throw new StubwireError(
        "invalid_schema",
        `The import ${quote(wanted)} could mean ${file.name} or ${rival.name}; name the files as they are imported`,
      );
    }
    paths.set(file.name, checkFileName(wanted));
    sameBaseName.delete(file);
  }

  // A copy of a built-in file must take its place even if only other built-in files import it.
  for (const wanted of new Set([
    ...imported,
    ...builtinPool()
      .ownFiles()
      .map(({ name }) => name),
  ]))
    claim(wanted);
  return paths;
}

function couldBe(file: Outline, wanted: string): boolean {
  if (file.imports.includes(wanted)) return false;
  if (!wanted.endsWith(`/${file.name}`) && !file.name.endsWith(`/${wanted}`)) return false;
  return !builtinPool().file(wanted) || wanted === `${file.package.replaceAll(".", "/")}/${baseName(wanted)}`;
}
