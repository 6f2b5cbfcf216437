import { join } from "node:path";
import { run } from "../../support/process.js";
import { conformanceRunner } from "./paths.js";

/** The entries of the runner's report that begin with `label`, each with the indented lines under it. */
const entriesOf = (label, report) => report.match(new RegExp(`^${label}: .*(\\n\\t.*)*`, "gm")) ?? [];

/** Runs the server suite. A case in `knownFailing` that passes is among the `surprises`, like any other that fails. */
export async function runSuite(knownFailing) {
  const { code, stdout, stderr } = await run([
    conformanceRunner,
    ...["--mode", "server", "--conf", join(import.meta.dirname, "features.yaml")],
    // The runner gives a server ten seconds to start, which several at once can exceed on a busy machine.
    ...["--max-servers", "1"],
    ...knownFailing.flatMap((pattern) => ["--known-failing", pattern]),
    ...["--", process.execPath, join(import.meta.dirname, "server-under-test.js")],
  ]);
  const [, total, passed] = /^Total cases: (\d+)\n(\d+) passed/m.exec(stdout) ?? [];
  if (!total) throw new Error(`The runner gave no report:\n${stdout}${stderr}`);
  return {
    code,
    stderr,
    total: Number(total),
    passed: Number(passed),
    surprises: entriesOf("FAILED", stdout),
    expectedFailures: entriesOf("INFO", stdout),
  };
}
