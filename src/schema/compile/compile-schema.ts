// From files, wherever they come from, to a workspace's schema: link the imports, choose what fits together, compile.

import { enforce, type Limits } from "../../base/limits.js";
import type { Schema, TextFile } from "../../engine/protocol/schema.js";
import { ownOrReserved } from "../imports/candidates.js";
import { broken, type Cause } from "../imports/causes.js";
import { findOriginals, withoutCopies } from "../imports/copies.js";
import { linkFiles } from "../imports/links.js";
import { outlineOfDescriptor } from "../imports/outline.js";
import { ProtoTree, type TreeFile } from "../imports/proto-tree.js";
import { refusalOf, warningsOf } from "../imports/report.js";
import { type Selection, type Setbacks, select, takesBuiltinOptions } from "../imports/selection.js";
import { DiskFiles, type SchemaPaths } from "../sources/disk-files.js";
import { TreeBuilder } from "../sources/tree-builder.js";
import { addUpload, type Upload } from "../sources/upload.js";
import { type Compiled, compileRound, type Faults } from "./compile-round.js";
import { tooSlow } from "./protoc.js";
import { storedFiles } from "./stored-files.js";

export interface SchemaJob extends Upload, SchemaPaths {}

export interface CompiledSchema extends Schema {
  /** The paths of the files that should have loaded, and were left out. */
  readonly lost: readonly string[];
  /** The path of the file that declares each service. */
  readonly servicePaths: ReadonlyMap<string, string>;
  /** Places on the disk, beyond those given, where a change would matter. */
  readonly lookedAt: readonly string[];
  /** Other protocols' files, unchecked. */
  readonly textFiles: readonly TextFile[];
}

export async function compileSchema(job: SchemaJob, limits: Limits): Promise<CompiledSchema> {
  const startedAt = performance.now();
  const disk = new DiskFiles(job);
  const tree = new ProtoTree((path) => disk.probe(path));
  const builder = new TreeBuilder(tree, limits);
  await disk.addTo(builder);
  await addUpload(builder, job);
  const asked = tree.listed.filter((file) => file.place.role !== "dependency" && ownOrReserved(file) === file);
  const given = asked.filter(({ isGiven }) => isGiven);
  const givenBytes = given.reduce((sum, file) => sum + file.bytes, 0);
  enforce(limits, "maxSchemaBytes", givenBytes, "The schema is", { code: "too_large" });
  enforce(limits, "maxSchemaFiles", given.length, "The schema has", { code: "too_large" });

  const linked = linkFiles(tree, asked);
  // Reading has a time limit of its own, so that a slow disk does not take protoc's.
  if (performance.now() - startedAt > limits.maxCompileMs) throw tooSlow(limits);
  const deadline = performance.now() + limits.maxCompileMs;
  const setbacks: Setbacks = { failed: new Map(), outdated: new Map() };
  const sameDigests = new Map<string, string>();
  // Each round learns something from protoc, or is the last.
  while (true) {
    const originals = findOriginals(linked, sameDigests);
    const wanted = new Set(asked.map((file) => originals.get(file) as TreeFile));
    const selection = select(withoutCopies(linked, originals), wanted, setbacks, limits);
    const { chosen, leftOut } = selection;
    // Whether a compiled file is a copy of a source shows only once that is compiled.
    const compareFirst = [...leftOut.values()].some(({ kind, file }) => kind === "clash" && file.isCompiled);
    if (!compareFirst) refuseIfDue(selection);
    const outcome = chosen.size > 0 ? await compileRound(chosen, limits, deadline) : undefined;
    if (outcome && "faults" in outcome) {
      noteFaults(outcome.faults, chosen, setbacks);
      continue;
    }
    if (outcome && compareFirst && matchWithSources(chosen, outcome, wanted, sameDigests)) continue;
    refuseIfDue(selection);
    return {
      files: outcome ? storedFiles({ linked, originals, chosen }, outcome) : [],
      warnings: [...builder.warnings, ...warningsOf(selection)],
      lost: [...leftOut].filter(isLoss).map(([{ place }]) => place.path),
      servicePaths: new Map(
        [...chosen.keys()].flatMap(({ outline, place }) => outline.services.map((name) => [name, place.path])),
      ),
      lookedAt: [...disk.lookedAt],
      textFiles: [...builder.textFiles.values()],
    };
  }
}

/** Throws if a file that has to load was left out, or if there is nothing else. */
function refuseIfDue({ chosen, leftOut }: Selection): void {
  const mustLoad = ([{ place }, { kind }]: [TreeFile, Cause]): boolean =>
    place.role === "named" || (place.role === "spare" && kind !== "missing");
  const refused = chosen.size === 0 ? [...leftOut] : [...leftOut].filter(mustLoad);
  if (refused.length > 0) throw refusalOf(new Map(refused));
}

/** A file of nothing but imports takes nothing with it, and one that buf does not build is not the project's. */
function isLoss([{ outline, place }, { kind }]: [TreeFile, Cause]): boolean {
  return !(outline.isBare && kind === "missing") && !place.isOutsideModules;
}

function noteFaults(faults: Faults, chosen: Selection["chosen"], { failed, outdated }: Setbacks): void {
  for (const [file, text] of faults) {
    const builtin = outdated.has(file) ? undefined : chosen.get(file)?.find(takesBuiltinOptions)?.target;
    if (!builtin) failed.set(file, broken(file, text));
    else {
      const remedy = `If they were written for another version of ${builtin.place.name}, supply that version.`;
      outdated.set(file, { ...broken(file, text), subject: builtin.place.path, remedy });
    }
  }
}

/** Finds the compiled files that were made from a source that has just been compiled. Says whether any are new. */
function matchWithSources(
  chosen: Selection["chosen"],
  compiled: Compiled,
  wanted: ReadonlySet<TreeFile>,
  sameDigests: Map<string, string>,
): boolean {
  const digests = new Set([...wanted].filter(({ isCompiled }) => isCompiled).map(({ outline }) => outline.digest));
  const known = sameDigests.size;
  for (const file of chosen.keys()) {
    if (file.isCompiled) continue;
    const { digest } = outlineOfDescriptor(compiled.descriptorOf(file, ({ place }) => place.name));
    if (digests.has(digest)) sameDigests.set(digest, file.outline.digest);
  }
  return sameDigests.size > known;
}
