import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { databasePath, folderWith } from "../support/folder.js";
import { builtCli, repoRoot, run, spawnServer } from "../support/process.js";
import { ruledProto, rules } from "../support/rules.js";
import { sharedServer } from "../support/server.js";

const shared = sharedServer();
const MOCKS = [
  { method: "/a.S/Used", response: { ok: true } },
  { method: "/a.S/Idle", name: "never called" },
];

/** A command that calls with only what the environment gives it. */
const script = (body) => [
  process.execPath,
  "--input-type=module",
  "--eval",
  `import { connect } from "${pathToFileURL(`${repoRoot}/dist/index.js`)}";
   const server = await connect(process.env.STUBWIRE_HTTP_URL);
   const workspace = await server.workspace(process.env.STUBWIRE_WORKSPACE_ID);
   if (workspace.grpcEndpoint !== process.env.STUBWIRE_GRPC_ENDPOINT) process.exit(99);
   const client = workspace.client("a.S");
   ${body};
   await server.close();`,
];

describe.each([
  ["on its own server", () => []],
  ["on a shared server", () => ["--server", shared.httpUrl]],
])("%s", (_where, where) => {
  const stubwireRun = (flags, command) =>
    run([...builtCli, "run", ...where(), "--mocks", folderWith({ "a.json": MOCKS }), ...flags, "--", ...command]);

  test("--check-requests reaches its workspace", async () => {
    const source = ruledProto(`message M { string s = 1 ${rules("required: true")}; }`);
    const flags = ["--strict", "--check-requests", "--proto", folderWith({ "t.proto": source })];
    const { code, stderr } = await stubwireRun(flags, script('await workspace.client("t.S").CallM().catch(() => {})'));
    expect([code, stderr]).toEqual([1, expect.stringContaining("s: value is required")]);
  });

  test("the command gets its mocks, and misses and unused mocks are reported", async () => {
    const { code, stdout, stderr } = await stubwireRun(
      [],
      script("console.log(await client.Used()); await workspace.reset(); await client.Usd().catch(() => {})"),
    );
    expect({ code, stdout }).toEqual({ code: 0, stdout: "{ ok: true }\n" });
    expect(stderr).toBe(
      'stubwire: 1 unmatched call\n  No mock for /a.S/Usd. Did you mean /a.S/Used?\nstubwire: 1 unused mock\n  /a.S/Idle "never called"\n',
    );
  });

  test("--strict fails on a miss, even one that the command cleared from the log, and on nothing else", async () => {
    expect(
      (await stubwireRun(["--strict"], script("await client.Nope().catch(() => {}); await workspace.reset()"))).code,
    ).toBe(1);
    expect((await stubwireRun(["--strict"], script("await client.Used()"))).code).toBe(0);
  });
});

test("the workspace on a shared server is deleted afterwards, also after a failure", async () => {
  const { code, stdout } = await run([
    ...builtCli,
    "run",
    "--server",
    shared.httpUrl,
    "--",
    "sh",
    "-c",
    "printf $STUBWIRE_WORKSPACE_ID; exit 3",
  ]);
  expect(code).toBe(3);
  expect(stdout).toMatch(/^ws-/);
  expect((await shared.workspaceById(stdout).get()).status).toBe(404);
});

test.each([
  [["sh", "-c", "exit 7"], 7],
  [["sh", "-c", "kill -9 $$"], 137],
  [["no-such-command"], 127],
  [[""], 1],
  [["echo", "--strict", "--help"], 0],
])("%j exits with %i", async (command, code) => {
  expect((await run([...builtCli, "run", "--", ...command])).code).toBe(code);
});

test("a bad mock file stops the run before the command", async () => {
  const outcome = await run([...builtCli, "run", "--mocks", "a.json", "--", "echo", "ran"], {
    cwd: folderWith({ "a.json": "{" }),
  });
  expect(outcome).toMatchObject({ code: 1, stdout: "", stderr: expect.stringMatching(/^a\.json:1:2: /) });
});

test.each(["SIGTERM", "SIGINT"])("%s reaches the command, which can still use the server", async (signal) => {
  const [command, ...args] = builtCli;
  const body = `const alive = setInterval(() => {}, 1000);
    await new Promise((resolve) => { process.on("${signal}", resolve); console.log("ready"); });
    await workspace.reset(); clearInterval(alive); process.exitCode = 5`;
  const child = spawn(command, [...args, "run", "--", ...script(body)]);
  await once(child.stdout, "data");
  child.kill(signal);
  expect((await once(child, "exit"))[0]).toBe(5);
});

test("--strict fails on a call that names a workspace that does not exist", async () => {
  const body = 'await client.Used({}, { metadata: { "workspace-id": "ws-old" } }).catch(() => {})';
  const outcome = await run([...builtCli, "run", "--strict", "--", ...script(body)]);
  expect(outcome).toMatchObject({ code: 1, stderr: expect.stringContaining("a workspace that does not exist") });
});

test.each([[["--server", "http://127.0.0.1:1", "--tls-only"]], [["--dedicated-port"]]])(
  "%j is refused, not ignored",
  async (flags) => {
    expect(await run([...builtCli, "run", ...flags, "--", "true"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(flags.at(-1)),
    });
  },
);

test("--strict fails on a miss in a workspace that the command made, and then deleted", async () => {
  const body = `const other = await server.createWorkspace();
    await other.client("b.S").Nope().catch(() => {});
    await other.delete()`;
  const outcome = await run([...builtCli, "run", "--strict", "--", ...script(body)]);
  expect(outcome).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("In another workspace: No mock for /b.S/Nope"),
  });
});

test("--strict fails when a shared server's log was cut off, since a miss may have gone unseen", async () => {
  const flags = ["--db", databasePath(), "--drain-ms", "0"];
  const first = await spawnServer(flags);
  const [command, ...args] = builtCli;
  const child = spawn(command, [...args, "run", "--strict", "--server", first.httpUrl, "--", "sh", "-c", "echo; cat"]);
  const stderr = text(child.stderr);
  await once(child.stdout, "data");
  await first.stop();
  const second = await spawnServer([...flags, "--http-port", new URL(first.httpUrl).port]);
  onTestFinished(() => second.stop());
  child.stdin.end();
  expect((await once(child, "exit"))[0]).toBe(1);
  expect(await stderr).toContain("may have gone unseen");
});
