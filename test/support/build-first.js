import { execFileSync } from "node:child_process";
import { repoRoot } from "./process.js";

const build = () => void execFileSync(process.execPath, ["scripts/build.js"], { cwd: repoRoot, stdio: "inherit" });

/** Tests start the built command and its helper processes, so every run builds them, even a run of one file. */
export default function buildFirst(project) {
  build();
  project.onTestsRerun(build);
}
