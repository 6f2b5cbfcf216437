// Which files an import can mean, judged by their paths alone.
import { posix } from "node:path";
import { isReserved } from "../descriptors/builtin-files.js";
import { builtinTreeFile, folderOf, foldersAround, isWithin, type ProtoTree, type TreeFile } from "./proto-tree.js";

export interface Candidate {
  readonly file: TreeFile;
  /** Compared from the left; the lowest wins. Paths cannot choose between two that are equal. */
  readonly rank: readonly number[];
  /** Set when only the end of the import fits its path. Such a file must supply something that the importer uses. */
  readonly isGuess?: boolean;
}

const Tier = { root: 0, unconfirmed: 1, copyOfBuiltin: 2, builtin: 3, guess: 4 };

export function compareRanks(left: readonly number[], right: readonly number[]): number {
  return left.map((value, index) => value - (right[index] ?? 0)).find((difference) => difference !== 0) ?? 0;
}

/** The best first. */
export function candidatesFor(tree: ProtoTree, importer: TreeFile, imported: string): Candidate[] {
  const name = imported.replaceAll("\\", "/");
  const builtin = builtinTreeFile(name);
  if (builtin && isReserved(name)) return [{ file: builtin, rank: [Tier.builtin] }];
  const found = underRoots(tree, importer, name);
  if (builtin) {
    for (const file of tree.namesakes(name))
      if (file.builtinName === name) found.push({ file, rank: [Tier.copyOfBuiltin, ...nearness(importer, file)] });
    found.push({ file: builtin, rank: [Tier.builtin] });
  }
  return (found.length > 0 ? found : byPathEnd(tree, importer, name))
    .sort((left, right) => compareRanks(left.rank, right.rank))
    .map((candidate) => ({ ...candidate, file: ownOrReserved(candidate.file) }));
}

export function ownOrReserved(file: TreeFile): TreeFile {
  const { builtinName } = file;
  return builtinName && isReserved(builtinName) ? (builtinTreeFile(builtinName) as TreeFile) : file;
}

/** The files whose path ends with the whole import. What comes before it is their import root. */
function underRoots(tree: ProtoTree, importer: TreeFile, name: string): Candidate[] {
  const {
    place: { path },
    packageRoot,
  } = importer;
  const home = folderOf(path);
  const given = tree.roots.filter(({ scope }) => !scope || isWithin(path, scope)).map(({ folder }) => folder);
  const near = new Set([...given, ...foldersAround(path)]);
  const found: Candidate[] = [];
  for (const root of near) {
    const file = tree.at(`${root}/${name}`);
    if (!file || file === importer) continue;
    const order = given.indexOf(root);
    // Any folder may hold a `types.proto` by chance. One that holds `shop/types.proto` is a root, unless it is a part
    // of the importer's package.
    const isInPackage = packageRoot !== undefined && root.length > packageRoot.length;
    const isImplied = !isInPackage && name.includes("/") && tree.namesakes(name).includes(file);
    const tier = order >= 0 || isImplied || tree.isPackageRoot(root) ? Tier.root : Tier.unconfirmed;
    found.push({ file, rank: [tier, -sharedDepth(root, home), isWithin(home, root) ? 0 : 1 + order] });
  }
  // protoc refuses `../a.proto`, but protobuf.js takes it from the importer's folder.
  const relative = found.length === 0 && /(^|\/)\.\.?\//.test(name) && tree.at(posix.join(home, name));
  if (relative && relative !== importer) return [{ file: relative, rank: [Tier.unconfirmed] }];
  // With a file this near, one in another branch of the tree belongs to something else.
  if (found.length > 0) return found;
  return tree
    .namesakes(name)
    .filter((file) => file !== importer && file.place.path.endsWith(`/${name}`))
    .map((file) => ({ file, rank: [Tier.unconfirmed, ...nearness(importer, file)] }));
}

/**
 * The files whose path is only the end of the import. An upload loses its folders, and Go projects import their own
 * files by the module's address, as in `github.com/acme/shop/api/types.proto`.
 */
function byPathEnd(tree: ProtoTree, importer: TreeFile, name: string): Candidate[] {
  const parts = name.split("/");
  if (parts.some((part) => /^\.{0,2}$/.test(part))) return [];
  const isAddress = parts[0]?.includes(".");
  const given = tree.roots.map(({ folder }) => folder);
  const around = foldersAround(importer.place.path);
  const found: Candidate[] = [];
  for (let cut = 1; cut < parts.length; cut++) {
    const end = parts.slice(cut).join("/");
    const named = tree.namesakes(name).filter(({ place }) => place.name === end);
    const roots = isAddress || end.includes("/") ? [...given, ...around] : given;
    for (const file of new Set([...named, ...roots.map((root) => tree.at(`${root}/${end}`))])) {
      if (file && file !== importer)
        found.push({ file, rank: [Tier.guess, cut, ...nearness(importer, file)], isGuess: true });
    }
  }
  return found;
}

function nearness(importer: TreeFile, file: TreeFile): number[] {
  const { path, role } = file.place;
  const isSetAside = role === "dependency" || file.isSecondary;
  return [-sharedDepth(path, importer.place.path), Number(isSetAside), Number(file.isCompiled), path.split("/").length];
}

function sharedDepth(left: string, right: string): number {
  const [leftParts, rightParts] = [left.split("/"), right.split("/")];
  const differing = leftParts.findIndex((part, index) => part !== rightParts[index]);
  return differing < 0 ? leftParts.length : differing;
}
