import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { stripVTControlCharacters } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { controlApi } from "../support/api.js";
import { builtCli } from "../support/process.js";
import { python } from "./client-paths.js";
import { grpcurlCall, shell, stdoutOf } from "./clients.js";

const onTerminal = [python, "-c", "import pty, sys; pty.spawn(sys.argv[1:])"];
const ctrlC = "\x03";

/** Starts the server on a pseudo-terminal until the test is over, and gives the first command that it prints. */
async function firstPrintedCommand() {
  const [command, ...args] = [...onTerminal, ...builtCli];
  const terminal = spawn(command, [...args, "serve", "--http-port", "0", "--grpc-port", "0", "--db", ":memory:"]);
  const closed = once(terminal, "close");
  onTestFinished(async () => {
    if (terminal.exitCode === null) terminal.stdin.write(ctrlC);
    await closed;
  });

  let screen = "";
  for await (const line of createInterface({ input: terminal.stdout })) {
    screen += `${stripVTControlCharacters(line)}\n`;
    const printed = screen.match(/^ *(curl (?:.*\\\n)*.*[^\\\n])\n/m);
    if (printed) return printed[1];
  }
  throw new Error(`The server printed no command:\n${screen}`);
}

test("the command printed on a terminal works as printed", async () => {
  const command = await firstPrintedCommand();

  const created = JSON.parse(stdoutOf(await shell(command)));

  const api = controlApi(command.match(/http:\/\/[^/]+/)[0]);
  const workspace = { ...api.workspaceById(created.workspace_id), endpoint: created.grpc_endpoint };
  await workspace.mock({ method: "/Echo/Say", response: { text: "hello" } });
  expect((await grpcurlCall(workspace, "/Echo/Say")).response).toEqual({ text: "hello" });
});
