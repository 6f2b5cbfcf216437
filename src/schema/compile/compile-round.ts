// One run of protoc over a selection. The files go by numbers, so that each import means just the file it was linked to.
import { StubwireError } from "../../base/errors.js";
import type { Limits } from "../../base/limits.js";
import { shorten } from "../../base/wording.js";
import { isReserved } from "../descriptors/builtin-files.js";
import { type ProtoFile, relinkFile } from "../descriptors/descriptors.js";
import { type Link, offeredBy, unsupplied } from "../imports/links.js";
import type { TreeFile } from "../imports/proto-tree.js";
import type { Selection } from "../imports/selection.js";
import { findUnreadable } from "../protojson/root.js";
import { type CompileJob, ENTRY_FILE, runProtoc } from "./protoc.js";
import { rewrite } from "./rewrite.js";

export interface Compiled {
  /** A file's descriptor, once it is known what it and its imports are called. */
  descriptorOf(file: TreeFile, nameOf: (file: TreeFile) => string): Uint8Array;
}

/** The files at fault, with protoc's lines. Those that only import one of them are not here. */
export type Faults = ReadonlyMap<TreeFile, string>;

const MAX_LINES_FOR_A_FILE = 10;
const LOG_PREFIX = /^[EF]\d{4} .*?\] +/;

export async function compileRound(
  chosen: Selection["chosen"],
  limits: Limits,
  deadline: number,
): Promise<Compiled | { readonly faults: Faults }> {
  const isOwn = ({ place }: TreeFile): boolean => place.role === "builtin" && isReserved(place.name);
  const ids = new Map([...chosen.keys()].map((file, index) => [file, isOwn(file) ? file.place.name : `~${index}`]));
  const files = new Map(Array.from(ids, ([file, id]) => [id, file]));
  const outcome = await runProtoc(jobFor(chosen, ids), limits, deadline);
  if ("errors" in outcome) return { faults: faultsIn(outcome.errors, files) };
  const unreadable = findUnreadable(outcome.files.filter(({ name }) => files.has(name)));
  const faults = new Map<TreeFile, string>();
  for (const [id, reason] of unreadable) {
    const file = files.get(id) as TreeFile;
    faults.set(file, `${file.place.label}: protoc takes the file, but protobuf.js does not: ${shorten(reason, 200)}.`);
  }
  if (faults.size > 0) return { faults };
  const output = new Map(outcome.files.map(({ name, bytes }) => [name, bytes]));
  return {
    descriptorOf(file, nameOf) {
      const rename = (id: string): string | undefined =>
        files.has(id) ? nameOf(files.get(id) as TreeFile) : undefined;
      return relinkFile(output.get(ids.get(file) as string) as Uint8Array, nameOf(file), rename).bytes;
    },
  };
}

function jobFor(chosen: Selection["chosen"], ids: ReadonlyMap<TreeFile, string>): CompileJob {
  const sources = new Map<string, string>();
  const compiled: ProtoFile[] = [];
  const sets = [compiled];
  for (const [file, links] of chosen) {
    const { content, outline } = file;
    const id = ids.get(file) as string;
    const idOf = ({ target }: Link): string => ids.get(target as TreeFile) as string;
    if ("descriptor" in content) {
      const byName = new Map(links.map((link) => [link.statement.name, idOf(link)]));
      const relinked = relinkFile(content.descriptor, id, (name) => byName.get(name));
      if (outline.hasExtensions) sets.push([relinked]);
      else compiled.push(relinked);
    } else if ("source" in content) {
      // Two imports may mean one file, which protoc takes only once. A public one says more, so it comes last.
      const lastById = new Map(
        links
          .toSorted((left, right) => +left.statement.isPublic - +right.statement.isPublic)
          .map((link) => [idOf(link), link]),
      );
      const byStatement = new Map(Array.from(lastById, ([target, { statement }]) => [statement, target]));
      const names = outline.imports.map((statement) => byStatement.get(statement));
      const lacksImports = links.length < outline.imports.length;
      const inReach = lacksImports
        ? [file, ...links.flatMap(({ target }) => offeredBy(target, (each) => chosen.get(each)))]
        : [];
      sources.set(
        id,
        rewrite(
          content.source,
          outline,
          names,
          (references) => lacksImports && unsupplied(references, inReach).length > 0,
        ),
      );
    }
  }
  return { sources, sets, order: [...ids.values()] };
}

function faultsIn(errors: readonly string[], files: ReadonlyMap<string, TreeFile>): Faults {
  const linesByFile = new Map<TreeFile, string[]>();
  for (const line of errors) {
    const file = files.get(/^~\d+/.exec(line)?.[0] ?? "");
    if (!file) continue;
    const lines = linesByFile.get(file) ?? [];
    lines.push(line);
    linesByFile.set(file, lines);
  }
  const inWords = (line: string): string =>
    shorten(line.replace(LOG_PREFIX, ""), 400).replace(/~\d+/g, (id) => files.get(id)?.place.label ?? id);
  const faults = new Map<TreeFile, string>();
  for (const [file, lines] of linesByFile) {
    const circle = lines.filter((line) => line.includes("File recursively imports itself"));
    if (circle.length === 0 && lines.some((line) => /Import "~\d+" (was not found|has not been loaded)/.test(line)))
      continue;
    faults.set(file, (circle.length > 0 ? circle : lines).slice(0, MAX_LINES_FOR_A_FILE).map(inWords).join("\n"));
  }
  if (faults.size > 0) return faults;
  const lines = errors.filter((line) => !line.startsWith(ENTRY_FILE)).slice(0, MAX_LINES_FOR_A_FILE);
  throw new StubwireError("invalid_schema", lines.map(inWords).join("\n") || "protoc could not compile the schema");
}
