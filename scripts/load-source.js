import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

const root = join(import.meta.dirname, "..");

/**
 * Imports a TypeScript module of the project, which Node 20 cannot do by itself.
 * @param {string} path
 * @returns {Promise<Record<string, any>>}
 */
export async function loadSource(path) {
  // Inside the project, so that it finds the project's packages.
  const scratch = mkdtempSync(join(root, ".load-"));
  try {
    const outfile = join(scratch, "module.js");
    const settings = { bundle: true, format: "esm", platform: "node", packages: "external" };
    await build({ ...settings, entryPoints: [join(root, path)], outfile });
    return await import(pathToFileURL(outfile));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
