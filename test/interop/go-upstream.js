import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import { spawnServer } from "../support/process.js";
import { goCommandsFolder } from "./client-paths.js";

/** Starts go/cmd/upstream for the running test. `events` fills with the lines that its probes print. */
export async function goUpstream(flags = []) {
  const child = spawn(join(goCommandsFolder, "upstream"), flags, { stdio: ["pipe", "pipe", "inherit"] });
  const exited = once(child, "close");
  async function kill() {
    child.kill("SIGKILL");
    await exited;
  }
  onTestFinished(kill);
  const events = [];
  await once(
    createInterface({ input: child.stdout }).on("line", (line) => events.push(line)),
    "line",
  );
  return { endpoint: events.shift(), events, exited, kill, tell: (command) => child.stdin.write(`${command}\n`) };
}

/** A server for the running test, with a workspace on its own port that forwards every call to `upstream`. */
export async function proxyTo(upstream, proxy = {}, { env } = {}) {
  const server = await spawnServer(["--allow-upstream", upstream.endpoint, "--drain-ms", "0"], { env });
  onTestFinished(() => server.stop());
  const workspace = await server.workspace({ dedicated_port: true });
  const { mock_id } = await workspace.mock({ method: "*", proxy: { upstream: upstream.endpoint, ...proxy } });
  return { ...workspace, proxyId: mock_id };
}
