import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { builtCli, run, SERVE } from "../support/process.js";
import { freshDatabase, ownServer } from "../support/server.js";
import { freePorts } from "./ports.js";
import { ownReplica, startPair, workspaceOn } from "./replicas.js";

const M = "/a.S/M";
const PASSWORD = "hunter2";

test("replicas that start together on an empty database all serve", async () => {
  const db = await freshDatabase();
  // In one process, since separate ones seldom reach their migrations at the same moment.
  const workspaces = await workspaceOn(await Promise.all(Array.from({ length: 6 }, () => ownServer({ db }))));
  await workspaces[0].mock({ method: M });
  for (const workspace of workspaces) expect((await workspace.call(M)).code).toBe(0);
});

test("replicas that start together with --mocks share one copy of them", async () => {
  const folder = folderWith({ "mocks.json": [{ method: M, times: 1 }] });
  const replicas = await startPair(await freshDatabase(), ["--mocks", folder], ownReplica);
  const [here, there] = replicas.map((replica) => replica.workspaceById("default"));
  expect((await here.call(M)).code).toBe(0);
  expect((await there.call(M)).code).toBe(12);
  expect((await there.get("/mocks")).body.mocks).toMatchObject([{ method: M, call_count: 1 }]);
});

test.each([
  ["a closed port", async (url) => Object.assign(url, { port: (await freePorts(1))[0] }).href, "ECONNREFUSED"],
  ["an unknown database", (url) => Object.assign(url, { pathname: "/absent" }).href, '"absent" does not exist'],
  ["an unknown user", (url) => Object.assign(url, { username: "nobody" }).href, '"nobody" does not exist'],
  ["a malformed URL", (url) => url.href.replace(`:${url.port}`, ":port"), "Invalid URL"],
  ["another scheme", (url) => url.href.replace("postgres:", "mysql:"), "postgres:// URL"],
])("%s is one clear line, without the password", async (_name, spoil, reason) => {
  const db = await spoil(Object.assign(new URL(await freshDatabase()), { password: PASSWORD }));
  const { code, stdout, stderr } = await run([...builtCli, ...SERVE, "--db", db]);
  expect(code).toBe(1);
  expect((stdout + stderr).trim().split("\n")).toEqual([expect.stringContaining(reason)]);
  expect(stdout + stderr).not.toContain(PASSWORD);
});
