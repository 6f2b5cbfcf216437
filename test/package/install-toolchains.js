// Installs the tools that the arguments name, or all of them, into .cache/. Does nothing when they are there.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tools } from "./toolchains.js";

function install({ packageName, version, folder, path }) {
  const stamp = join(folder, `installed-${version}`);
  if (existsSync(stamp)) return;
  console.log(`Installing ${packageName} ${version}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, "package.json"),
    JSON.stringify({ dependencies: { tool: `npm:${packageName}@${version}` } }),
  );
  execFileSync("npm", ["install", "--ignore-scripts", "--loglevel=error"], { cwd: folder, stdio: "inherit" });
  chmodSync(path, 0o755);
  // Written last, so that an interrupted install is made again.
  writeFileSync(stamp, "");
}

const named = process.argv.slice(2);
for (const name of named.length > 0 ? named : Object.keys(tools)) install(tools[name]);
