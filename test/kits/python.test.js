import { join } from "node:path";
import { beforeAll, expect, inject, test } from "vitest";
import { deleteProtoFiles, machineWithoutNode, VERIFY_REPORT, watchedServer, withEdit } from "./no-node.js";
import { teamServer } from "./shared-server.js";

const machine = machineWithoutNode();
const example = machine.project("examples/pytest");
const bin = join(machine.home, "venv/bin");
const inVenv = (commands) => `. '${bin}/activate'\n${commands}`;
const GENERATE = "python -m grpc_tools.protoc -I. --python_out=. --grpc_python_out=. *.proto";

beforeAll(async () => {
  await machine.shell("python3 -m venv venv", machine.home);
  await machine.shell(inVenv(`pip install --quiet '${inject("wheel")}' -r requirements.txt\n${GENERATE}`), example);
  deleteProtoFiles(example);
});

test("the example passes with the wheel alone", async () => {
  expect(await machine.shell(inVenv("pytest"), example)).toContain("2 passed");
});

test("the wheel's command runs it too", async () => {
  expect(await machine.shell(inVenv("stubwire run --strict -- pytest"), example)).toContain("2 passed");
});

test("on a shared server, it leaves no workspace behind", async () => {
  const { env, authority, workspaces } = await teamServer();
  env.GRPC_DEFAULT_SSL_ROOTS_FILE_PATH = authority;

  expect(await machine.shell(inVenv("pytest"), example, env)).toContain("2 passed");
  expect(await workspaces()).toEqual([]);
});

test("a failed verification shows the nearest call", async () => {
  const run = () => machine.attempt(inVenv("pytest"), example);

  expect(await withEdit(join(example, "test_users.py"), '{"user_id": 42}', '{"user_id": 43}', run)).toMatchObject({
    code: 1,
    output: expect.stringMatching(VERIFY_REPORT),
  });
});

test("the server dies with a parent that is killed", async () => {
  const { env, hasEnded } = watchedServer(machine.home, join(bin, "stubwire"));
  const script =
    "import os, stubwire; server = stubwire.Server(); print(server.http_url, flush=True); os.kill(os.getpid(), 9)";

  expect((await machine.attempt(inVenv(`python -c '${script}'`), example, env)).output).toContain("http://127.0.0.1");
  await expect.poll(hasEnded).toBe(true);
});

test("the kit's own tests pass", async () => {
  const tests = machine.project("sdks/python/tests");

  expect(await machine.shell(inVenv(`${GENERATE}\npytest`), tests, { PYTHONPATH: tests })).toMatch(/= \d+ passed in/);
});
