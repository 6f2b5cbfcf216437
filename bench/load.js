import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { frame } from "../test/support/grpc.js";
import { repoRoot, run } from "../test/support/process.js";
import { pinned } from "./cores.js";

export const DEFAULT_LOAD = { connections: 8, streams: 16 };

const binary = join(repoRoot, ".cache/bench-load");
let built = false;

const framed = (messages) => Buffer.concat(messages.map((message) => frame(message))).toString("base64");

/**
 * Calls a server on loopback for a bounded time, checks every reply, and gives `{calls, rate, p99Ms, samples}`.
 * With a `pid`, there is a sample `{calls, cpuMs}` for each second, counted from some earlier time.
 * An exchange is `{request, replies, status?, workspace?}`, with its messages as bytes.
 */
export async function applyLoad({ endpoint, method, exchanges, pid }, shape) {
  if (!built)
    execFileSync("go", ["build", "-o", binary, "."], { cwd: join(import.meta.dirname, "load"), stdio: "inherit" });
  built = true;
  // A server with no workspaces gets the header too, so that all read as much.
  const variants = exchanges.map(({ request, replies, status = 0, workspace = `ws-${"0".repeat(26)}` }) => ({
    workspace,
    request: framed([request]),
    reply: framed(replies),
    status: String(status),
  }));
  const input = JSON.stringify({ endpoint, method, variants, pid, ...DEFAULT_LOAD, ...shape });
  const { code, stdout, stderr } = await run(pinned("load", [binary]), { input });
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}
