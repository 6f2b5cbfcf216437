import { join } from "node:path";
import { beforeAll, expect, inject, test } from "vitest";
import { deleteProtoFiles, machineWithoutNode, VERIFY_REPORT, watchedServer, withEdit } from "./no-node.js";
import { teamServer } from "./shared-server.js";

const unpacked = inject("unpacked");
const machine = machineWithoutNode(join(unpacked, "bin"));
const example = machine.project("examples/junit");
const MAVEN = "mvn --batch-mode --no-transfer-progress";
/** Without the phases that would look for the .proto file. */
const TEST = `${MAVEN} compiler:testCompile surefire:test`;

let installed;
beforeAll(async () => {
  installed = await machine.shell(`${MAVEN} install`, join(unpacked, "sdks/java"));
  await machine.shell(`${MAVEN} compile`, example);
  deleteProtoFiles(example);
});

test("the kit's own tests pass", () => {
  expect(installed).toMatch(/Tests run: [1-9]\d*, Failures: 0, Errors: 0, Skipped: 0/);
});

test("the example passes with the unpacked archive, and its server ends with it", async () => {
  const { env, hasEnded } = watchedServer(machine.home, join(unpacked, "bin/stubwire"));

  expect(await machine.shell(TEST, example, env)).toContain("Tests run: 2, Failures: 0, Errors: 0");
  await expect.poll(hasEnded).toBe(true);
});

test("on a shared server, a failed verification shows the nearest call, and leaves no workspace behind", async () => {
  const { env, authority, workspaces } = await teamServer();
  const trusting = `keytool -importcert -noprompt -file '${authority}' -keystore trusted -storepass password
    ${TEST} -DargLine='-Djavax.net.ssl.trustStore=trusted -Djavax.net.ssl.trustStorePassword=password'`;
  const file = join(example, "src/test/java/users/UsersTest.java");
  const { output } = await withEdit(file, '"user_id", 42', '"user_id", 43', () =>
    machine.attempt(trusting, example, env),
  );

  expect(output).toContain("Tests run: 2, Failures: 1, Errors: 0");
  expect(output).toMatch(VERIFY_REPORT);
  expect(await workspaces()).toEqual([]);
});
