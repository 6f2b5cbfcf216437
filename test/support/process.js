import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { controlApi } from "./api.js";

export const repoRoot = join(import.meta.dirname, "../..");
export const builtCli = [process.execPath, join(repoRoot, "dist/cli.js")];
/** The arguments of a server that leaves no trace. Flags after them override them. */
export const SERVE = ["serve", "--http-port", "0", "--grpc-port", "0", "--db", ":memory:"];

/** A new folder, and the function that removes it. */
export function scratchFolder() {
  const path = mkdtempSync(join(tmpdir(), "stubwire-test-"));
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) };
}

/** Runs a command to its end and gives `{code, signal, stdout, stderr}`. */
export async function run([command, ...args], { input, env, onOutput, ...options } = {}) {
  const child = spawn(command, args, { env: { ...process.env, ...env }, ...options });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
      onOutput?.(output.stdout);
    });
  }
  child.stdin.on("error", () => {}).end(input);
  const [code, signal] = await once(child, "close");
  return { code, signal, ...output };
}

/**
 * Starts `stubwire serve` as a child process, on free loopback ports and in memory unless `flags` say otherwise.
 * Resolves once it listens.
 */
export async function spawnServer(flags = [], { cli = builtCli, env, cwd, headers } = {}) {
  const [command, ...args] = cli;
  const child = spawn(command, [...args, ...SERVE, ...flags], { env: { ...process.env, ...env }, cwd });
  const exited = once(child, "close");
  const lines = [];
  createInterface({ input: child.stderr }).on("line", (line) => lines.push(line));
  const listening = await new Promise((resolve, reject) => {
    createInterface({ input: child.stdout }).on("line", (line) => {
      lines.push(line);
      if (line.includes('"msg":"listening"')) resolve(JSON.parse(line));
    });
    exited.then(() => reject(new Error(`The server ended before it listened:\n${lines.join("\n")}`)), reject);
  });
  return {
    ...controlApi(listening.http_url, headers),
    httpUrl: listening.http_url,
    grpcEndpoint: listening.grpc_endpoint,
    pid: child.pid,
    output: () => lines.join("\n"),
    /** Signals the server and gives its exit code. */
    async stop(signal = "SIGTERM") {
      child.kill(signal);
      return (await exited)[0];
    },
  };
}
