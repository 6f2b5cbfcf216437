// What compiled files are called, in their descriptors and in the store.
import { builtinFile } from "../descriptors/builtin-files.js";
import { isDescriptorName, isSourceName } from "./file-names.js";
import type { Link } from "./links.js";
import { foldersAround, isWithin, type TreeFile } from "./proto-tree.js";
import type { Selection } from "./selection.js";

/**
 * Short names: a file that only an import led to is named as it is imported. If two would be the same, the files on
 * disk are named from the folder that holds them all.
 */
export function storedNames(files: readonly TreeFile[], links: readonly Link[]): Map<TreeFile, string> {
  const names = new Map(files.map((file) => [file, file.place.name]));
  for (const { target, statement } of links) {
    const isOnlyImported = target?.place.role === "dependency" && !target.isUploaded && names.has(target);
    if (isOnlyImported && isSourceName(statement.name)) names.set(target, statement.name);
  }
  const texts = files.filter(({ isCompiled }) => !isCompiled);
  if (new Set(texts.map((file) => names.get(file))).size === texts.length) return names;
  const onDisk = texts.filter(({ isUploaded }) => !isUploaded);
  const top = foldersAround(onDisk[0]?.place.path ?? "").find((folder) =>
    onDisk.every(({ place }) => isWithin(place.path, folder)),
  );
  for (const file of onDisk) names.set(file, file.place.path.slice((top?.length ?? 0) + 1));
  return names;
}

/**
 * A name for each chosen file, and no name twice: clients keep files by name. It is the one that imports use, as in
 * the user's own generated code, unless they use it for several files.
 */
export function descriptorNames(
  chosen: Selection["chosen"],
  stored: ReadonlyMap<TreeFile, string>,
  originals: ReadonlyMap<TreeFile, TreeFile>,
): Map<TreeFile, string> {
  const meanings = new Map<string, Set<TreeFile>>();
  for (const { statement, target } of [...chosen.values()].flat())
    meanings.set(statement.name, (meanings.get(statement.name) ?? new Set()).add(target as TreeFile));
  const storedText = new Map(
    [...stored].filter(([file]) => !file.isCompiled).map(([file, name]) => [name, originals.get(file)]),
  );
  const names = new Map<TreeFile, string>();
  const taken = new Set<string>();

  function offer(file: TreeFile, name: string | undefined): void {
    if (name === undefined || names.has(file) || taken.has(name) || !isDescriptorName(name)) return;
    const isAnothers = builtinFile(name) ? file.builtinName !== name : (storedText.get(name) ?? file) !== file;
    if (isAnothers) return;
    names.set(file, name);
    taken.add(name);
  }

  const files = [...chosen.keys()];
  for (const file of files) if (file.place.role === "builtin") offer(file, file.place.name);
  for (const file of files) offer(file, file.isCompiled ? file.place.name : file.builtinName);
  for (const file of files) if (meanings.get(stored.get(file) ?? "")?.has(file)) offer(file, stored.get(file));
  for (const [name, [only, other]] of meanings) if (only && !other && !/(^|\/)\.\.?\/|\\/.test(name)) offer(only, name);
  for (const file of files) offer(file, stored.get(file));
  let number = 1;
  for (const file of files) {
    while (!names.has(file)) offer(file, `${++number}/${file.place.name.replace(/[^\w./-]/g, "_").slice(-200)}`);
  }
  return names;
}
