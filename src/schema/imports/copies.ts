// Finds the copies among linked files, so that each set of them is compiled once.
import { compareRanks } from "./candidates.js";
import type { Link, LinkedFile } from "./links.js";
import { digestOf } from "./outline.js";
import type { Role, TreeFile } from "./proto-tree.js";

const ROLE_ORDER: readonly Role[] = ["scanned", "dependency", "builtin"];

/** Of copies, the first is compiled; of files that clash, the first is served. */
export function byPrecedence(left: TreeFile, right: TreeFile): number {
  const rank = ({ place, isGiven, isSecondary, isCompiled }: TreeFile): number[] => [
    isGiven ? -1 : ROLE_ORDER.indexOf(place.role),
    Number(isCompiled),
    place.order ?? 0,
    Number(isSecondary),
    place.name.split("/").length,
  ];
  return compareRanks(rank(left), rank(right));
}

/** Every file after those that it needs, but for imports that run in a circle. */
export function inImportOrder(linked: ReadonlyMap<TreeFile, LinkedFile>): TreeFile[] {
  const ordered = new Set<TreeFile>();
  const entered = new Set<TreeFile>();
  const stack = [...linked.keys()].reverse().map((file) => ({ file, isLeaving: false }));
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { file, isLeaving } = top;
    if (isLeaving) ordered.add(file);
    if (entered.has(file)) continue;
    entered.add(file);
    stack.push({ file, isLeaving: true });
    for (const { target, rivals, isNeeded } of linked.get(file)?.links ?? [])
      for (const next of target && isNeeded ? [target, ...rivals] : []) stack.push({ file: next, isLeaving: false });
  }
  return [...ordered];
}

/**
 * Gives each file the one that stands for it and its copies. Two files are copies when they have the same definitions
 * and the files that they need are copies too. `sameDigests` maps a compiled file's digest to that of its source.
 */
export function findOriginals(
  linked: ReadonlyMap<TreeFile, LinkedFile>,
  sameDigests: ReadonlyMap<string, string>,
): Map<TreeFile, TreeFile> {
  const identities = new Map<TreeFile, string>();
  for (const file of inImportOrder(linked)) {
    const { digest, declared } = file.outline;
    const needed = (linked.get(file) as LinkedFile).links
      .filter(({ isNeeded }) => isNeeded)
      .map(({ target, rivals, statement }) => {
        const meanings = target ? [target, ...rivals].map((each) => identities.get(each) ?? each.place.path) : [];
        return `${statement.isPublic} ${[...new Set(meanings)].sort()}`;
      });
    const standsAlone = declared.length === 0 || "problem" in file.content || file.place.role === "builtin";
    const own = standsAlone ? file.place.path : (sameDigests.get(digest) ?? digest);
    identities.set(file, digestOf([own, ...new Set(needed.sort())].join("\n")));
  }
  const firstByIdentity = new Map<string | undefined, TreeFile>();
  const originals = new Map<TreeFile, TreeFile>();
  for (const file of [...linked.keys()].sort(byPrecedence)) {
    const original = firstByIdentity.get(identities.get(file)) ?? file;
    firstByIdentity.set(identities.get(file), original);
    originals.set(file, original);
  }
  return originals;
}

/** The originals alone, each linked to originals. */
export function withoutCopies(
  linked: ReadonlyMap<TreeFile, LinkedFile>,
  originals: ReadonlyMap<TreeFile, TreeFile>,
): Map<TreeFile, LinkedFile> {
  const relink = (link: Link): Link => {
    const target = link.target && originals.get(link.target);
    return { ...link, target, rivals: link.rivals.filter((rival) => originals.get(rival) !== target) };
  };
  return new Map(
    [...linked]
      .filter(([file]) => originals.get(file) === file)
      .map(([file, { links, unknownType }]) => [file, { links: links.map(relink), unknownType }]),
  );
}
