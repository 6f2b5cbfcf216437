import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { stripVTControlCharacters } from "node:util";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { shellQuote } from "../../src/base/shell-quote.js";
import { controlApi } from "../support/api.js";
import { folderWith } from "../support/folder.js";
import { builtCli, SERVE, scratchFolder } from "../support/process.js";
import { makeCertificates } from "./certificates.js";
import { python } from "./client-paths.js";
import { grpcurlCall, shell, stdoutOf } from "./clients.js";

const onTerminal = [python, "-c", "import pty, sys; pty.spawn(sys.argv[1:])"];
const ctrlC = "\x03";

/** Starts the server on a pseudo-terminal until the test is over, and gives the first command that it prints. */
async function firstPrintedCommand(flags = []) {
  const [command, ...args] = [...onTerminal, ...builtCli];
  const terminal = spawn(command, [...args, ...SERVE, ...flags]);
  const closed = once(terminal, "close");
  onTestFinished(async () => {
    if (terminal.exitCode === null) terminal.stdin.write(ctrlC);
    await closed;
  });

  let screen = "";
  for await (const line of createInterface({ input: terminal.stdout })) {
    screen += `${stripVTControlCharacters(line)}\n`;
    const printed = screen.match(/^ *((?:grp)?curl (?:.*\\\n)*.*[^\\\n])\n/m);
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

describe("with --mocks", () => {
  const folder = scratchFolder();
  afterAll(folder.remove);
  const { authority, server, client } = makeCertificates(folder.path);
  const tls = ["--tls-cert", server.cert, "--tls-key", server.key];
  const mocks = () => ["--mocks", folderWith({ "echo.json": { method: "/demo.Echo/Say" } })];

  test.each([
    ["no TLS", [], true],
    ["TLS beside plaintext", tls, true],
    ["--tls-only", [...tls, "--tls-only"], false],
  ])("and %s, the printed command lists the services", async (_, flags, isPlaintext) => {
    const command = await firstPrintedCommand([...mocks(), ...flags]);

    expect(command.includes("-plaintext")).toBe(isPlaintext);
    expect(stdoutOf(await shell(command))).toContain("demo.Echo\n");
  });

  test("and --tls-client-ca, it lacks only the client's own files", async () => {
    const printed = await firstPrintedCommand([...mocks(), ...tls, "--tls-client-ca", authority.cert]);

    const command = printed
      .replace("CLIENT.pem", shellQuote(client.cert))
      .replace("CLIENT.key", shellQuote(client.key));

    expect(stdoutOf(await shell(command))).toContain("demo.Echo\n");
  });
});
