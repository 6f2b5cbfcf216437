import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** Loads a CommonJS dependency on first use, where a call cannot wait for `import()`. */
export const loadSync = createRequire(import.meta.url);

const manifestPath = loadSync.resolve("stubwire/package.json");

export const VERSION: string = loadSync(manifestPath).version;

/** The path of a file that ships in the package, from source and from the bundle alike. */
export function packageFile(path: string): string {
  return join(dirname(manifestPath), path);
}
