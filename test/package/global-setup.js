import { createRequire } from "node:module";
import { delimiter, dirname, join } from "node:path";
import { repoRoot, scratchFolder } from "../support/process.js";
import { cloneInto, runAsUser, userEnvironment } from "./install.js";
import { tools } from "./toolchains.js";

/** Provides `tarball`, and `prebuiltSqlite`: the environment that spares an install on Node 20 minutes of compiling. */
export default async function setup({ provide }) {
  const scratch = scratchFolder();
  const env = await offerCompiledSqlite(scratch.path);
  // Packing rebuilds dist/, so it happens in a clone.
  const cwd = await cloneInto(join(scratch.path, "clone"));
  await runAsUser(["npm", "ci"], { cwd, env });
  const output = await runAsUser(["npm", "pack"], { cwd, env });
  provide("tarball", join(cwd, output.trim().split("\n").at(-1)));
  provide("prebuiltSqlite", env);
  return scratch.remove;
}

/** Packs the checkout's addon for Node 20 into `folder`, and gives the environment that points its installer there. */
async function offerCompiledSqlite(folder) {
  const node = tools["node-20"].path;
  const PATH = `${dirname(node)}${delimiter}${userEnvironment.PATH}`;
  await runAsUser([node, "scripts/prepare-sqlite.js"], { cwd: repoRoot, env: { PATH } });

  const require = createRequire(import.meta.url);
  const manifest = require.resolve("better-sqlite3/package.json");
  const abi = (await runAsUser([node, "--print", "process.versions.modules"])).trim();
  const name = `better-sqlite3-v${require(manifest).version}-node-v${abi}-${process.platform}-${process.arch}.tar.gz`;
  await runAsUser(["tar", "-czf", join(folder, name), "build/Release/better_sqlite3.node"], { cwd: dirname(manifest) });
  return { npm_config_better_sqlite3_local_prebuilds: folder };
}
