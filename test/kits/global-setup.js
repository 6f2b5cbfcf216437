import { readdirSync } from "node:fs";
import { join } from "node:path";
import { runAsUser } from "../package/install.js";
import { repoRoot, scratchFolder } from "../support/process.js";

/** Provides `wheel`, and `unpacked`: the archive's folder, under a path with a space. */
export default async function setup({ provide }) {
  const { path, remove } = scratchFolder();
  const out = join(path, "built here");
  await runAsUser([process.execPath, "scripts/standalone.js", "--out", out], { cwd: repoRoot });
  const built = (ending) =>
    join(
      out,
      readdirSync(out).find((name) => name.endsWith(ending)),
    );
  await runAsUser(["tar", "-xzf", built(".tar.gz")], { cwd: out });
  provide("wheel", built(".whl"));
  provide("unpacked", built(".tar.gz").slice(0, -".tar.gz".length));
  return remove;
}
