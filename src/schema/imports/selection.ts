// Chooses the files that can be served together.
import type { Limits } from "../../base/limits.js";
import { importableFile } from "../descriptors/builtin-files.js";
import { qualify } from "../descriptors/descriptors.js";
import { enclosingNames } from "../descriptors/method-name.js";
import {
  ambiguousImport,
  broken,
  type Cause,
  clash,
  likeliestMissing,
  missingImport,
  overSchemaLimit,
} from "./causes.js";
import { byPrecedence, inImportOrder } from "./copies.js";
import type { Link, LinkedFile } from "./links.js";
import type { TreeFile } from "./proto-tree.js";

/** What protoc has said in earlier rounds. */
export interface Setbacks {
  readonly failed: Map<TreeFile, Cause>;
  /** Files whose options were written for another version of a built-in file. */
  readonly outdated: Map<TreeFile, Cause>;
}

export interface Selection {
  /** The files to compile, the most wanted first, each with the imports that it keeps. */
  readonly chosen: ReadonlyMap<TreeFile, readonly Link[]>;
  readonly leftOut: ReadonlyMap<TreeFile, Cause>;
  /** One for each import that a chosen file goes without. */
  readonly dropped: readonly { readonly file: TreeFile; readonly cause: Cause }[];
}

/** Whether an import gets its options from a built-in file, whose version the user did not choose. */
export function takesBuiltinOptions({ target, isNeeded }: Link): boolean {
  return !isNeeded && target?.place.role === "builtin" && importableFile(target.place.name) !== undefined;
}

/** Services come first, then what they take options from, then the rest. `linked` has no copies. */
export function select(
  linked: ReadonlyMap<TreeFile, LinkedFile>,
  wanted: ReadonlySet<TreeFile>,
  setbacks: Setbacks,
  limits: Limits,
): Selection {
  const linksOf = (file: TreeFile): readonly Link[] => (linked.get(file) as LinkedFile).links;
  const refused = findObstacles(linked, setbacks.failed);
  const schema = new Schema(limits);

  function admit(root: TreeFile): void {
    if (schema.files.has(root) || refused.has(root)) return;
    const needed = new Set([root]);
    for (const file of needed) {
      for (const { target, isNeeded } of linksOf(file))
        if (target && isNeeded && !schema.files.has(target)) needed.add(target);
    }
    const cause = schema.addAll([...needed]);
    if (cause) refused.set(root, cause);
  }

  function admitWithOptions(roots: readonly TreeFile[]): void {
    for (const root of roots) admit(root);
    for (const file of schema.files) for (const { target } of linksOf(file)) if (target) admit(target);
  }

  const inOrder = [...wanted].sort(byPrecedence);
  admitWithOptions(inOrder.filter(({ place, outline }) => place.role === "named" || outline.services.length > 0));
  admitWithOptions(inOrder);

  const dropped: { file: TreeFile; cause: Cause }[] = [];
  function isKept(file: TreeFile, link: Link): boolean {
    const cause = !link.target
      ? missingImport(file, link)
      : (refused.get(link.target) ?? (takesBuiltinOptions(link) ? setbacks.outdated.get(file) : undefined));
    if (cause) dropped.push({ file, cause });
    return !cause;
  }
  return {
    chosen: new Map(Array.from(schema.files, (file) => [file, linksOf(file).filter((link) => isKept(file, link))])),
    leftOut: new Map(inOrder.filter((file) => refused.has(file)).map((file) => [file, refused.get(file) as Cause])),
    dropped,
  };
}

/** The files that cannot be compiled whatever else is, each with the root cause. */
function findObstacles(
  linked: ReadonlyMap<TreeFile, LinkedFile>,
  failed: ReadonlyMap<TreeFile, Cause>,
): Map<TreeFile, Cause> {
  const obstacles = new Map<TreeFile, Cause>();

  function obstacleOf(file: TreeFile, linkedFile: LinkedFile): Cause | undefined {
    if ("problem" in file.content) return broken(file, file.content.problem);
    const needed = linkedFile.links.filter(({ isNeeded }) => isNeeded);
    const ambiguous = needed.find(({ rivals }) => rivals.length > 0);
    if (ambiguous) return ambiguousImport(file, ambiguous);
    const inherited = needed.map(({ target }) => target && obstacles.get(target)).find(Boolean);
    const missing = likeliestMissing(file, linkedFile);
    return failed.get(file) ?? inherited ?? (missing && missingImport(file, missing, linkedFile.unknownType?.name));
  }

  // Once more after any news, for the files on a circle of imports.
  const ordered = inImportOrder(linked);
  for (let known = -1; known < obstacles.size; ) {
    known = obstacles.size;
    for (const file of ordered) {
      const cause = obstacles.get(file) ?? obstacleOf(file, linked.get(file) as LinkedFile);
      if (cause) obstacles.set(file, cause);
    }
  }
  return obstacles;
}

/** Files can share a package's name, and no other. */
interface Claim {
  readonly file: TreeFile;
  readonly isPackage: boolean;
}

/** A growing set of files in which each name has one definition. */
class Schema {
  readonly files = new Set<TreeFile>();
  private readonly claims = new Map<string, Claim>();
  private count = 0;
  private bytes = 0;

  constructor(private readonly limits: Limits) {}

  /** All or none. Gives the reason for none. */
  addAll(files: readonly TreeFile[]): Cause | undefined {
    const added = new Map<string, Claim>();
    for (const file of files) {
      const { package: packageName, declared } = file.outline;
      const claims = [
        ...enclosingNames(qualify(packageName, "_")).map((name) => ({ name, file, isPackage: true })),
        ...declared.map((name) => ({ name, file, isPackage: false })),
      ];
      for (const claim of claims) {
        const earlier = this.claims.get(claim.name) ?? added.get(claim.name);
        if (!earlier) added.set(claim.name, claim);
        else if (earlier.file !== file && !(earlier.isPackage && claim.isPackage))
          return clash(claim.name, file, earlier.file);
      }
    }
    const own = files.filter(({ place }) => place.role !== "builtin");
    const count = this.count + own.length;
    const bytes = own.reduce((sum, file) => sum + file.bytes, this.bytes);
    if (count > this.limits.maxSchemaFiles) return overSchemaLimit(files[0] as TreeFile, this.limits, "maxSchemaFiles");
    if (bytes > this.limits.maxSchemaBytes) return overSchemaLimit(files[0] as TreeFile, this.limits, "maxSchemaBytes");
    this.count = count;
    this.bytes = bytes;
    for (const [name, claim] of added) this.claims.set(name, claim);
    for (const file of files) this.files.add(file);
    return undefined;
  }
}
