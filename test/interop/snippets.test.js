// Runs the dashboard's snippets, as they are copied, with the real clients.
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { go } from "../../dashboard/snippets/go.js";
import { node } from "../../dashboard/snippets/node.js";
import { python } from "../../dashboard/snippets/python.js";
import { curl, grpcurl, saveDescriptors } from "../../dashboard/snippets/shell.js";
import { targetOf } from "../../dashboard/snippets/target.js";
import { folderWith } from "../support/folder.js";
import { repoRoot, run, spawnServer } from "../support/process.js";
import { shopWorkspace } from "../support/shop.js";
import { makeCertificates } from "./certificates.js";
import { python as pythonPath } from "./client-paths.js";
import { shell, stdoutOf } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();

/** Every character that ends or escapes a string somewhere. Unquoted, it would leave a file behind. */
const AWKWARD = `it's "$(touch left)" \`touch left\` \\n $HOME {{a}} %s !! '''; #`;
const UNSEEN = "é😀\n\t\u0000\u001b\u009b\u2028\u202e\ufeff";

function runFile(command, name, text, options) {
  writeFileSync(join(options.cwd, name), text);
  return run([...command, name], options);
}

const CLIENTS = {
  grpcurl: (target, options) => shell(grpcurl(target), options),
  Python: (target, options) => runFile([pythonPath], "call.py", python(target), options),
  Node(target, options) {
    symlinkSync(join(repoRoot, "node_modules"), join(options.cwd, "node_modules"));
    return runFile([process.execPath], "call.mjs", node(target), options);
  },
  Go(target, options) {
    for (const name of ["go.mod", "go.sum"]) {
      writeFileSync(join(options.cwd, name), readFileSync(join(import.meta.dirname, "go", name)));
    }
    return runFile(["go", "run"], "main.go", go(target), options);
  },
};

async function runSnippet(client, workspace, { requests, isTyped, env, ...call }) {
  const plan = { kind: "unary", metadata: [], messages: requests.map((request) => JSON.stringify(request)), ...call };
  const target = targetOf(workspace.created, plan, isTyped);
  const options = { cwd: folderWith(), env };
  if (isTyped) stdoutOf(await shell(saveDescriptors(target), options));
  const output = stdoutOf(await client(target, options));
  expect(readdirSync(options.cwd)).not.toContain("left");
  return output;
}

async function expectAwkwardCall(client) {
  const workspace = await server.workspace();
  await workspace.mock({ method: "/a.B/Get", response: { name: "Ada" } });
  const request = { [AWKWARD]: AWKWARD, unseen: UNSEEN };
  const metadata = [
    ["note", AWKWARD],
    ["tag-bin", "AP8="],
    ["empty", ""],
  ];

  const output = await runSnippet(client, workspace, { method: "/a.B/Get", requests: [request], metadata });

  expect(JSON.parse(output)).toEqual({ name: "Ada" });
  const [logged] = await workspace.requests();
  expect(logged.request).toEqual(request);
  expect(logged.metadata).toMatchObject(Object.fromEntries(metadata));
}

test("curl sends awkward text unchanged", () => expectAwkwardCall((target, options) => shell(curl(target), options)));

describe.each(Object.entries(CLIENTS))("%s", (_name, client) => {
  test("sends awkward text unchanged", () => expectAwkwardCall(client));

  test("streams both ways on a dedicated port, with no header", async () => {
    const workspace = await server.workspace({ dedicated_port: true });
    const [method, kind] = ["/a.B/Talk", "bidi_stream"];
    await workspace.mock({ method, kind, template: true, response: { heard: "{{ request.say }}" } });

    const output = await runSnippet(client, workspace, { method, kind, requests: [{ say: "one" }, { say: "two" }] });

    expect(output).toMatch(/"one".*"two"/s);
    expect((await workspace.requests())[0].metadata).not.toHaveProperty("workspace-id");
  });

  test.each([
    ["/shop.Shop/Get", "unary"],
    ["/shop.Shop/List", "server_stream"],
  ])("calls %s with the types of a schema", async (method, kind) => {
    const request = { serial: "18446744073709551615", created_at: "2030-01-31T12:00:00Z" };
    const workspace = await shopWorkspace(server, [
      { method, match_conditions: request, response: { colour: "GREEN" } },
    ]);

    const output = await runSnippet(client, workspace, { method, kind, requests: [request], isTyped: true });

    expect(JSON.parse(output)).toEqual({ colour: "GREEN" });
  });

  test("uses TLS where the server requires it", async () => {
    const { authority, server: own } = makeCertificates(folderWith());
    const secure = await spawnServer(["--tls-cert", own.cert, "--tls-key", own.key, "--tls-only"]);
    onTestFinished(() => secure.stop());
    const workspace = await secure.workspace();
    await workspace.mock({ method: "/a.B/Get", response: { name: "Ada" } });
    const env = { SSL_CERT_FILE: authority.cert, GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: authority.cert };

    const output = await runSnippet(client, workspace, { method: "/a.B/Get", requests: [{}], env });

    expect(JSON.parse(output)).toEqual({ name: "Ada" });
  });
});
