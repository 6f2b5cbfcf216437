import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { describe, expect, onTestFinished, test } from "vitest";
import { expectFirstAnswer, readmeCommands } from "../interop/readme.js";
import { cloneInto } from "./install.js";
import { machine, testFolder } from "./machine.js";

/** Runs shell commands that end in a server, on free ports, until the test is over. Resolves once it listens. */
function serveWith(commands, cwd, settings) {
  const env = { ...process.env, ...settings, STUBWIRE_HTTP_PORT: "0", STUBWIRE_GRPC_PORT: "0" };
  // A process group of its own lets one signal reach the shell, npm and the server, as Ctrl-C does.
  const shell = spawn("sh", ["-c", commands], { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const closed = once(shell, "close");
  onTestFinished(async () => {
    if (shell.exitCode === null) process.kill(-shell.pid, "SIGINT");
    await closed;
  });

  const lines = [];
  createInterface({ input: shell.stderr }).on("line", (line) => lines.push(line));
  return new Promise((resolve, reject) => {
    createInterface({ input: shell.stdout }).on("line", (line) => {
      lines.push(line);
      if (!line.includes('"msg":"listening"')) return;
      const { http_url, grpc_endpoint } = JSON.parse(line);
      resolve({ httpUrl: http_url, grpcEndpoint: grpc_endpoint });
    });
    closed.then(() => reject(new Error(`No server listened:\n${lines.join("\n")}`)), reject);
  });
}

describe.each([
  ["node-20", "npm-11"],
  ["node-22", "npm-11"],
  ["node-24", "npm-12"],
])("in a clean clone, on %s with %s", (node, manager) => {
  test("the README's install-and-run command leads to its first answer", async () => {
    const clone = await cloneInto(testFolder());
    const readme = readmeCommands(clone);

    await expectFirstAnswer(await serveWith(readme.installAndRun, clone, machine(node, manager).env), readme);
  });

  // One file shows that the command works. .ci/run gives it the whole suite, and an install that gets no help.
  test("the README's install-and-test command passes, with no warning and no package's install script", async () => {
    const clone = await cloneInto(testFolder());
    const command = `${readmeCommands(clone).installAndTest} -- test/server/workspaces.test.js`;

    const output = await machine(node, manager).shell(command, clone);

    expect(output).toMatch(/Tests +\d+ passed/);
    expect(output).not.toMatch(/EBADENGINE|install-scripts|^> (?!stubwire@)\S+@/m);
  });
});
