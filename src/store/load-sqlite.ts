import { existsSync } from "node:fs";
import { join, sep } from "node:path";
import type BetterSqlite from "better-sqlite3";
import { messageOf, StubwireError } from "../base/errors.js";
import { loadSync, packageFile } from "../base/package-files.js";

/** With an older Node-API, which is any Node before 22.14, better-sqlite3 13 crashes the process as it loads. */
const SHIPPED_NODE_API = 10;

interface Remedy {
  readonly command: string;
  readonly folder?: string;
}

let loaded: typeof BetterSqlite | undefined;

/** better-sqlite3: the 13 that ships in dist where it can run, and otherwise an installed 12. */
export function loadSqlite(): typeof BetterSqlite {
  loaded ??= firstThatLoads();
  return loaded;
}

function firstThatLoads(): typeof BetterSqlite {
  let reason = `Node ${process.versions.node} is too old for the SQLite that Stubwire ships, which needs 22.14`;
  if (Number(process.versions.napi) >= SHIPPED_NODE_API) {
    try {
      return loadFrom(packageFile("dist/better-sqlite3"));
    } catch (error) {
      reason = `The SQLite that Stubwire ships does not run here (${messageOf(error).split("\n")[0]})`;
    }
  }
  const folder = installedVersion12();
  if (!folder) throw cannotLoad(`${reason}, and better-sqlite3 12 is not installed`, howToInstall());
  try {
    return loadFrom(folder);
  } catch {
    // Unlike `npm rebuild`, this heeds no rule against install scripts, and suits any package manager's folders.
    const remedy = { command: "npm run install", folder };
    throw cannotLoad(`${reason}, and better-sqlite3 12 has no binary for this Node`, remedy);
  }
}

function loadFrom(folder: string): typeof BetterSqlite {
  const Sqlite: typeof BetterSqlite = loadSync(folder);
  // The binary loads with the first database.
  new Sqlite(":memory:").close();
  return Sqlite;
}

/** Looks past a nearer 13, which an install on a newer Node leaves. */
function installedVersion12(): string | undefined {
  return (loadSync.resolve.paths("better-sqlite3") ?? [])
    .map((modules) => join(modules, "better-sqlite3"))
    .find((folder) => {
      const manifest = join(folder, "package.json");
      return existsSync(manifest) && loadSync(manifest).version.startsWith("12.");
    });
}

function howToInstall(): Remedy {
  const [folder = "", inside] = packageFile(".").split(`${sep}node_modules${sep}`);
  if (inside === undefined) return { command: "npm ci --include=optional", folder };
  if (inside.startsWith(".pnpm"))
    return { command: "pnpm add --save-dev --allow-build=better-sqlite3 better-sqlite3@12", folder };
  return existsSync(join(folder, "package.json"))
    ? { command: "npm install --save-dev better-sqlite3@12", folder }
    : { command: "npm install --global better-sqlite3@12" };
}

function cannotLoad(reason: string, { command, folder }: Remedy): StubwireError {
  return new StubwireError(
    "cannot_start",
    `Cannot load SQLite. ${reason}.\n${folder ? `In ${folder}, run` : "Run"}:\n  ${command}\n` +
      "That downloads a binary, or else compiles one with Python, make and a C++ compiler.",
  );
}
