// Which file each import means, and whether its importer can do without it.
import { type Candidate, candidatesFor, compareRanks } from "./candidates.js";
import type { ImportStatement, Reference } from "./outline.js";
import type { ProtoTree, TreeFile } from "./proto-tree.js";

export interface Link {
  readonly statement: ImportStatement;
  /** Undefined when no file was found. */
  readonly target: TreeFile | undefined;
  /** Other files that it could mean just as well. */
  readonly rivals: readonly TreeFile[];
  /** False when it supplies only options, or nothing. */
  readonly isNeeded: boolean;
}

export interface LinkedFile {
  readonly links: readonly Link[];
  /** A type that it uses and that no file in its reach declares. */
  readonly unknownType: Reference | undefined;
}

type Choice = Omit<Link, "isNeeded">;

const suppliesAny = ({ outline }: TreeFile, references: readonly Reference[]): boolean =>
  references.some((reference) => outline.symbols.supplies(reference));

export function unsupplied(references: readonly Reference[], files: readonly TreeFile[]): Reference[] {
  return references.filter((reference) => !files.some(({ outline }) => outline.symbols.supplies(reference)));
}

/** A file, and those that it passes on with `import public`. */
export function offeredBy(
  target: TreeFile | undefined,
  linksOf: (file: TreeFile) => readonly Choice[] | undefined,
): TreeFile[] {
  const offered = new Set(target && [target]);
  for (const file of offered) {
    for (const { statement, target: next } of linksOf(file) ?? []) if (statement.isPublic && next) offered.add(next);
  }
  return [...offered];
}

/** Links the files given, and all that they import. */
export function linkFiles(tree: ProtoTree, files: Iterable<TreeFile>): Map<TreeFile, LinkedFile> {
  const choices = new Map<TreeFile, Choice[]>();
  const reached = new Set(files);
  for (const file of reached) {
    const chosen = chooseTargets(tree, file);
    choices.set(file, chosen);
    for (const { target, rivals } of chosen) for (const each of target ? [target, ...rivals] : []) reached.add(each);
  }

  const linked = new Map<TreeFile, LinkedFile>();
  for (const [file, chosen] of choices) {
    const { types, isBare } = file.outline;
    const offers = chosen.map(({ target }) => offeredBy(target, (each) => choices.get(each)));
    const [unknownType] = unsupplied(types, [file, ...offers.flat()]);
    const links = chosen.map((choice, index) => {
      const suppliesType = offers[index]?.some((offered) => suppliesAny(offered, types)) ?? false;
      // A file of nothing but imports is there for their sake.
      const isNeeded = suppliesType || choice.statement.isPublic || isBare || unknownType !== undefined;
      return { ...choice, isNeeded };
    });
    linked.set(file, { links, unknownType });
  }
  return linked;
}

/** Each import takes its best candidate, unless that one has nothing for the importer and a later one has what it lacks. */
function chooseTargets(tree: ProtoTree, file: TreeFile): Choice[] {
  const { imports, types, optionGroups } = file.outline;
  const options = new Set(optionGroups.flatMap(({ entries }) => entries.flatMap(({ references }) => references)));
  const foreign = unsupplied([...types, ...options], [file]);
  const lists = imports.map(({ name }) => candidatesFor(tree, file, name));
  const isUseful = (candidate: Candidate, wanted: readonly Reference[]): boolean =>
    suppliesAny(candidate.file, wanted) || candidate.file.outline.imports.some(({ isPublic }) => isPublic);
  const lacking = unsupplied(
    foreign,
    lists.flatMap(([first]) => (first && !first.isGuess ? first.file : [])),
  );

  return imports.map((statement, index) => {
    const candidates = lists[index] as Candidate[];
    const [first] = candidates;
    const mayBeFirst = !first?.isGuess || lacking.length === 0 || "problem" in first.file.content;
    const best =
      first && !first.isGuess && isUseful(first, foreign)
        ? first
        : (candidates.find((each) => isUseful(each, lacking)) ?? (mayBeFirst ? first : undefined));
    const rivals = candidates.filter(
      (each) =>
        // Versions of a public file agree on the wire, so any will do.
        best &&
        !best.file.builtinName &&
        each.file !== best.file &&
        compareRanks(each.rank, best.rank) === 0 &&
        (file.outline.isBare || isUseful(each, types)),
    );
    return { statement, target: best?.file, rivals: rivals.map((each) => each.file) };
  });
}
