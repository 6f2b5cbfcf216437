// Why a file cannot be loaded, in the user's words.
import { type Limits, overLimit } from "../../base/limits.js";
import { shorten } from "../../base/wording.js";
import type { Link, LinkedFile } from "./links.js";
import type { TreeFile } from "./proto-tree.js";

export interface Cause {
  readonly kind: "missing" | "ambiguous" | "clash" | "broken" | "limit";
  /** Causes of one kind with the same subject are reported as one. */
  readonly subject: string;
  /** Where it shows. */
  readonly file: TreeFile;
  /** Whole sentences, which begin with the file's label. */
  readonly text: string;
  readonly remedy?: string;
}

const quoteImport = ({ statement }: Link): string => JSON.stringify(shorten(statement.name, 240));
const importAt = (file: TreeFile, link: Link): string => file.labelAt(link.statement.start);

export function broken(file: TreeFile, text: string): Cause {
  return { kind: "broken", subject: file.place.path, file, text };
}

export function missingImport(file: TreeFile, link: Link, unknownType?: string): Cause {
  const consequence = unknownType ? `, and "${shorten(unknownType, 200)}" is not defined` : "";
  const remedy = file.isCompiled
    ? "Make the descriptor set with its imports, by protoc --include_imports or buf build."
    : file.isUploaded
      ? "Upload that file too."
      : "Add the folder that the import starts from with -I. For a buf module's dependencies, buf export writes one.";
  return {
    kind: "missing",
    subject: link.statement.name,
    file,
    text: `${importAt(file, link)}: Import ${quoteImport(link)} was not found${consequence}.`,
    remedy,
  };
}

export function ambiguousImport(file: TreeFile, link: Link): Cause {
  const meanings = [link.target, link.rivals[0]].map((each) => each?.place.label).join(" or ");
  return {
    kind: "ambiguous",
    subject: meanings,
    file,
    text: `${importAt(file, link)}: The import ${quoteImport(link)} could mean ${meanings}, which differ.`,
    remedy: file.isUploaded
      ? "Upload only the one that is meant, or import it by its whole path."
      : "Add the folder that the import starts from with -I.",
  };
}

export function clash(symbol: string, loser: TreeFile, winner: TreeFile): Cause {
  return {
    kind: "clash",
    subject: winner.place.path,
    file: loser,
    text: `${loser.place.label}: ${shorten(symbol, 200)} is also defined in ${winner.place.label}, and the two files are not the same.`,
    remedy:
      loser.place.role === "scanned"
        ? "To serve another of them, give it first with a --proto of its own."
        : "A workspace holds one definition of a name: keep one of the two, or give them different packages.",
  };
}

export function overSchemaLimit(file: TreeFile, limits: Limits, name: "maxSchemaBytes" | "maxSchemaFiles"): Cause {
  return {
    kind: "limit",
    subject: name,
    file,
    text: `${file.place.label}: ${overLimit(limits, name, "With this file the schema would be too large")}.`,
    remedy: "Raise the limit, or give --proto only what you need.",
  };
}

/** Of a file's missing imports, the one most likely to hold the type that it lacks. */
export function likeliestMissing({ outline }: TreeFile, { links, unknownType }: LinkedFile): Link | undefined {
  const missing = links.filter(({ target, isNeeded }) => !target && isNeeded);
  if (missing.length < 2) return missing[0];
  const wordsOf = (name: string): string[] => name.toLowerCase().replaceAll("_", "").split(/[./]/);
  const typeWords = new Set(wordsOf(unknownType?.name ?? ""));
  const optionWords = new Set(
    outline.optionGroups.flatMap(({ entries }) =>
      entries.flatMap(({ references }) => references.flatMap(({ name }) => wordsOf(name))),
    ),
  );
  const scores = missing.map(({ statement }) =>
    wordsOf(statement.name).reduce((sum, word) => sum + (typeWords.has(word) ? 2 : optionWords.has(word) ? -1 : 0), 0),
  );
  return missing[scores.indexOf(scores.reduce((best, score) => Math.max(best, score), Number.NEGATIVE_INFINITY))];
}
