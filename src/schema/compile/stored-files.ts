// The rows that a workspace keeps of a compiled selection.
import type { SchemaFile } from "../../engine/protocol/schema.js";
import { protoFileOf } from "../descriptors/descriptors.js";
import { isSourceName } from "../imports/file-names.js";
import { type LinkedFile, linkFiles } from "../imports/links.js";
import { descriptorNames, storedNames } from "../imports/names.js";
import { ProtoTree, TreeFile, UPLOAD_ROOT, uploadPlace } from "../imports/proto-tree.js";
import type { Selection } from "../imports/selection.js";
import type { Compiled } from "./compile-round.js";

export interface Resolution {
  readonly linked: ReadonlyMap<TreeFile, LinkedFile>;
  readonly originals: ReadonlyMap<TreeFile, TreeFile>;
  readonly chosen: Selection["chosen"];
}

/**
 * The rows are compiled again at the next upload, and from an export, without the folders and roots that they came
 * with. Their text is kept only if its imports would then mean the same; a descriptor's always do.
 */
export function storedFiles({ linked, originals, chosen }: Resolution, compiled: Compiled): SchemaFile[] {
  const isServed = (file: TreeFile): boolean =>
    file.place.role !== "builtin" && chosen.has(originals.get(file) as TreeFile);
  // A copy is kept where it was asked for or is imported, so that it can be replaced by itself.
  const kept = new Set([...linked.keys()].filter((file) => isServed(file) && (chosen.has(file) || file.isGiven)));
  for (const file of kept)
    for (const { target } of linked.get(file)?.links ?? []) if (target && isServed(target)) kept.add(target);
  const files = [...kept].filter((file) => chosen.has(file) || !file.isCompiled);

  const stored = storedNames(
    files,
    files.flatMap((file) => linked.get(file)?.links ?? []),
  );
  const names = descriptorNames(chosen, stored, originals);
  const nameOf = (file: TreeFile): string => names.get(file) as string;
  const descriptors = new Map(
    files.filter((file) => chosen.has(file)).map((file) => [file, compiled.descriptorOf(file, nameOf)]),
  );
  const rows = files.map((file): SchemaFile => {
    const descriptor = descriptors.get(originals.get(file) as TreeFile) as Uint8Array;
    return "source" in file.content
      ? { name: stored.get(file) as string, source: file.content.source, descriptor }
      : { name: nameOf(file), source: null, descriptor };
  });
  if (resolveAlike(rows)) return rows;
  return Array.from(descriptors, ([file, descriptor]) => ({ name: nameOf(file), source: null, descriptor }));
}

/** Whether the rows alone lead each import to the file that it was compiled with. */
function resolveAlike(rows: readonly SchemaFile[]): boolean {
  if (new Set(rows.map(({ name }) => name)).size < rows.length) return false;
  if (rows.some(({ name, source }) => source !== null && !isSourceName(name))) return false;
  const tree = new ProtoTree();
  tree.roots.push({ folder: UPLOAD_ROOT });
  const compiledAs = new Map(
    rows.map(({ name, source, descriptor }) => {
      const file = new TreeFile(uploadPlace(name, "named"), () => (source === null ? { descriptor } : { source }));
      tree.add(file);
      return [file, protoFileOf(descriptor)];
    }),
  );
  const linked = linkFiles(tree, tree.listed);
  const nameOf = (file: TreeFile): string => compiledAs.get(file)?.name ?? file.place.name;
  return [...compiledAs].every(([file, { imports }]) => {
    const { links } = linked.get(file) as LinkedFile;
    const meant = new Set(links.flatMap(({ target, rivals }) => (target ? [target, ...rivals].map(nameOf) : [])));
    return meant.size === imports.length && imports.every((name) => meant.has(name));
  });
}
