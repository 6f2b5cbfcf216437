// Gives better-sqlite3 12 its binary, on a Node too old for the one in dist. `allowScripts` denies the package its
// own install script, which would run on every Node.

import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

const folder = join(import.meta.dirname, "../node_modules/better-sqlite3");
const lacksBinary = existsSync(folder) && !existsSync(join(folder, "build/Release/better_sqlite3.node"));

if (Number(process.versions.napi) < 10 && lacksBinary) {
  console.error(
    "Fetching or compiling SQLite for this Node. Compiling takes minutes; Node 22.14 and later need neither.",
  );
  execSync("npm run install", { cwd: folder, stdio: "pipe", maxBuffer: Number.POSITIVE_INFINITY });
}
