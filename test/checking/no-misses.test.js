import { expect, test } from "vitest";
import { ownServer, sharedServer, workspaceWithMocks } from "../support/server.js";

const server = sharedServer();
const M = "/a.S/M";
const check = (workspace) => workspace.post("/verify", { no_misses: true });

test("a mocked error is no miss", async () => {
  const workspace = await workspaceWithMocks(server, M, [{ error: { code: "UNIMPLEMENTED" } }]);
  await workspace.call(M);

  expect(await check(workspace)).toMatchObject({ status: 200, body: { ok: true, count: 0 } });
});

test("the report has each miss, oldest first, with the fields in which it differs", async () => {
  const exact = { name: "Ada", match_conditions: { $eq: { user: { id: 1, role: "admin" }, same: 1 } } };
  const workspace = await workspaceWithMocks(server, M, [exact]);
  await workspace.call(M, { user: { id: 2, role: "admin" }, same: 1, "more\u001b": true });
  await workspace.call("/a.S/N");
  const { status, body } = await check(workspace);

  expect([status, body.count]).toEqual([417, 2]);
  expect(body.report.split("\n")).toEqual([
    "2 calls matched no mock",
    "",
    expect.stringMatching(/^ {2}\/a.S\/M \{.*"id":2/),
    `    near "Ada" (${workspace.mockIds[0]})`,
    "      user.id: expected 1, actual 2",
    "      more\\u001b: expected missing, actual true",
    "",
    "  /a.S/N {}",
    expect.stringContaining("Did you mean /a.S/M?"),
  ]);
});

test("a miss that the log has dropped leaves the verdict uncertain", async () => {
  const workspace = await workspaceWithMocks(await ownServer({ maxLogCalls: 2 }), M, [{}]);
  for (const method of ["/a.S/Missed", M, M, M]) await workspace.call(method);

  expect(await check(workspace)).toMatchObject({
    status: 417,
    body: { uncertain: true, report: expect.stringContaining("--max-log-calls") },
  });
});
