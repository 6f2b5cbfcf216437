import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { invalid, messageOf } from "../base/errors.js";
import { printableLines } from "../base/wording.js";

/**
 * Writes code to a file, or without one to standard output. What a terminal would act on is escaped, so it must stand
 * only in double quotes.
 */
export async function writeOutput(code: string, path: string | undefined): Promise<void> {
  const text = printableLines(code);
  if (!path) return void process.stdout.write(text);
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
  } catch (error) {
    throw invalid(`Cannot write ${path}: ${messageOf(error)}`);
  }
}
