import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { invalid, messageOf } from "../base/errors.js";
import { stringifyJson } from "../base/json.js";
import { resolveLimits } from "../base/limits.js";
import { printable, printableLines } from "../base/wording.js";
import { convertDocuments, loadDialect } from "../convert/convert.js";
import type { ForeignFormat } from "../convert/formats.js";
import { loadFiles } from "../files/load-files.js";
import { printWarnings } from "../files/warnings.js";
import type { SchemaPaths } from "../schema/sources/disk-files.js";
import { DOCUMENT_FILES, DocumentFile } from "../text/document-file.js";
import { decodeText } from "../text/encodings.js";
import { listFiles } from "../text/list-files.js";
import { parseStoredJson } from "../text/parse-json.js";
import { writeOutput } from "./output.js";

export interface ConvertOptions extends SchemaPaths {
  readonly from: ForeignFormat;
  readonly globalTemplating?: boolean;
  readonly out?: string;
}

/** Writes another tool's stubs as one mock file, and gives the code to exit with: 1 if a stub was left out. */
export async function convert(
  paths: readonly string[],
  { from, globalTemplating, proto, protoPath, out }: ConvertOptions,
): Promise<number> {
  const limits = resolveLimits();
  const dialect = await loadDialect(from, globalTemplating);
  // In WireMock's root folder, only `mappings` holds stubs.
  const roots = paths.map((path) =>
    from === "wiremock" && existsSync(join(path, "mappings")) ? join(path, "mappings") : path,
  );
  const files: DocumentFile[] = [];
  for (const { path } of await listFiles(roots, DOCUMENT_FILES))
    files.push(await DocumentFile.read(path, limits, dialect));
  if (files.length === 0) throw invalid(`There is no JSON or YAML file in ${paths.join(", ")}`);

  const documents = files.map(({ content = [], path }) => ({ content, readBodyFile: bodyFileReader(path) }));
  const { change, warnings } = await loadFiles({ proto, protoPath }, limits);
  printWarnings(warnings);
  const results = await convertDocuments(dialect, documents, change.rebuilt, limits);
  for (const [index, file] of files.entries()) {
    for (const { pointer, message, skipped } of results[index]?.warnings ?? []) {
      console.error(
        printable(
          await file.describe({
            pointer,
            message: `${skipped ? "left out" : "differs"} at ${pointer || "/"}: ${message}`,
          }),
        ),
      );
    }
  }
  const mocks = results.flatMap((result) => result.mocks);
  await writeOutput(await formatMocks(mocks, out), out);
  const leftOut = results.flatMap(({ warnings }) => warnings).filter(({ skipped }) => skipped).length;
  const advice = proto
    ? ""
    : " Give --proto too, so that service names, streams and zero values are converted exactly.";
  console.error(`stubwire: mocks written: ${mocks.length}; stubs left out: ${leftOut}.${advice}`);
  return leftOut > 0 ? 1 : 0;
}

async function formatMocks(mocks: readonly object[], out = ""): Promise<string> {
  const text = stringifyJson(mocks);
  if (/\.ya?ml$/i.test(out)) {
    const { Document, visit } = await import("yaml");
    const document = new Document(parseStoredJson(text), { aliasDuplicateObjects: false });
    visit(document, {
      Scalar(_key, node) {
        if (typeof node.value === "string" && printableLines(node.value) !== node.value) node.type = "QUOTE_DOUBLE";
      },
    });
    return document.toString({ lineWidth: 0 });
  }
  const { applyEdits, format } = await import("jsonc-parser");
  return `${applyEdits(text, format(text, undefined, { insertSpaces: true, tabSize: 2, eol: "\n" }))}\n`;
}

/** WireMock keeps bodies in `__files`, beside the folder `mappings`. */
function bodyFileReader(mappingPath: string): (name: string, pointer: string) => string {
  return (name, pointer) => {
    let root = dirname(resolve(mappingPath));
    while (!existsSync(join(root, "__files")) && dirname(root) !== root) root = dirname(root);
    const path = join(root, "__files", name);
    try {
      if (!path.startsWith(join(root, "__files", sep))) throw new Error("it is outside __files");
      return decodeText(readFileSync(path));
    } catch (error) {
      throw invalid(`Cannot read the body file: ${messageOf(error)}`, pointer);
    }
  };
}
