import { join } from "node:path";
import { beforeAll, expect, inject, test } from "vitest";
import { goCommandsFolder } from "../interop/client-paths.js";
import { deleteProtoFiles, machineWithoutNode, VERIFY_REPORT, watchedServer, withEdit } from "./no-node.js";
import { teamServer } from "./shared-server.js";

const unpacked = inject("unpacked");
const machine = machineWithoutNode(join(unpacked, "bin"), goCommandsFolder);
const example = machine.project("examples/go-test");
const TEST = "go test -count=1 .";

beforeAll(async () => {
  await machine.shell(
    `ln -s '${unpacked}' stubwire-unpacked && go mod edit -replace stubwire=./stubwire-unpacked/sdks/go
    stubwire-unpacked/server/node_modules/protoc/bin/protoc-* \\
      --go_out=paths=source_relative:. --go-grpc_out=paths=source_relative:. userspb/users.proto`,
    example,
  );
  deleteProtoFiles(join(example, "userspb"));
});

test("the example passes with the unpacked archive, and its server ends with it", async () => {
  const { env, hasEnded } = watchedServer(machine.home, join(unpacked, "bin/stubwire"));

  expect(await machine.shell(`go vet . && ${TEST}`, example)).toMatch(/^ok\s+example\.com\/users/m);
  await machine.shell(TEST, example, env);
  await expect.poll(hasEnded).toBe(true);
});

test("the archive's command works through a link, and runs the example too", async () => {
  const commands = `ln -s '${unpacked}/bin/stubwire' linked && ./linked run --strict -- ${TEST}`;

  expect(await machine.shell(commands, example)).toMatch(/^ok\s/m);
});

test("on a shared server, it leaves no workspace behind", async () => {
  const { env, authority, workspaces } = await teamServer();
  await machine.shell(TEST, example, { ...env, SSL_CERT_FILE: authority });

  expect(await workspaces()).toEqual([]);
});

test("a failed verification shows the nearest call, at the test's own line", async () => {
  const run = () => machine.attempt(TEST, example);
  const { code, output } = await withEdit(join(example, "users_test.go"), '"user_id": 42', '"user_id": 43', run);

  expect(code).toBe(1);
  expect(output).toMatch(VERIFY_REPORT);
  expect(output).toMatch(/users_test\.go:\d+: stubwire: Expected/);
});

test("without a server, it says how to get one", async () => {
  expect((await machine.attempt(TEST, example, { STUBWIRE_BIN: "nothing" })).output).toContain("set STUBWIRE_BIN");
});

test("the kit's own tests pass", async () => {
  expect(await machine.shell(TEST, join(unpacked, "sdks/go"))).toMatch(/^ok\s+stubwire/m);
});
