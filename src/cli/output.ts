import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { invalid, messageOf } from "../engine/errors.js";

/** Writes to a file, or without one to standard output. */
export async function writeOutput(text: string, path: string | undefined): Promise<void> {
  if (!path) return void process.stdout.write(text);
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
  } catch (error) {
    throw invalid(`Cannot write ${path}: ${messageOf(error)}`);
  }
}
