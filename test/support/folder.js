import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { scratchFolder } from "./process.js";

/** A folder that lasts as long as the running test. A file's content is text, bytes, or a value to write as JSON. */
export function folderWith(files = {}) {
  const { path, remove } = scratchFolder();
  onTestFinished(remove);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    const isVerbatim = typeof content === "string" || content instanceof Uint8Array;
    writeFileSync(join(path, name), isVerbatim ? content : JSON.stringify(content, null, 2));
  }
  return path;
}

export const databasePath = () => join(folderWith(), "stubwire.db");
