import { execSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const project = join(import.meta.dirname, "shipped-sqlite");
const source = join(project, "node_modules/better-sqlite3");
const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

/**
 * Copies better-sqlite3 13, with its binaries, into `folder`. As a dependency it would need Python and make: npm 10 and
 * 11 run node-gyp on it whenever they install from a lock file.
 */
export function shipSqlite(folder) {
  const version = manifestIn(project).dependencies["better-sqlite3"];
  if (!existsSync(join(source, "package.json")) || manifestIn(source).version !== version) {
    // The npm that runs this build hands its own flags down.
    const flags = "--ignore-scripts --no-engine-strict --no-global --no-dry-run --no-audit --loglevel=error";
    execSync(`npm ci ${flags}`, { cwd: project, stdio: ["ignore", "ignore", "inherit"] });
  }
  for (const name of ["lib", "prebuilds", "LICENSE"])
    cpSync(join(source, name), join(folder, name), { recursive: true });
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "commonjs", main: "lib/index.js", version }));
}
