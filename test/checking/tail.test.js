import { expect, test } from "vitest";
import { builtCli, run } from "../support/process.js";
import { ownServer, workspaceWithMocks } from "../support/server.js";

const M = "/a.S/M";

/** Tails a workspace with one earlier call, makes a miss while it follows, and ends the workspace. */
async function tailed(...flags) {
  const server = await ownServer();
  const workspace = await workspaceWithMocks(server, M, [{ match_conditions: { n: 1 }, response: { ok: true } }]);
  await workspace.call(M, { n: 1 });
  let printed = "";
  const onOutput = (text) => {
    printed = text;
  };
  const tail = run([...builtCli, "tail", workspace.id, "--server", server.httpUrl, ...flags], { onOutput });
  await workspace.call(M, { n: "\u001b[2J\u009b" });
  await expect.poll(() => printed).toContain("UNIMPLEMENTED");
  await workspace.call("/a.S/Live");
  await expect.poll(() => printed).toContain("/a.S/Live");
  await workspace.delete();
  return tail;
}

test("prints calls for people, with nothing that a terminal would act on", async () => {
  const { code, stdout, stderr } = await tailed();
  expect(stdout).toMatch(
    /^\d\d:\d\d:\d\d {2}OK {2}\/a\.S\/M {2}[\d.]+ ms {2}mock-\w+\n {2}→ \{"n":1\}\n {2}← \{"ok":true\}\n/,
  );
  expect(stdout).toContain('n should be 1, but is "\\u001b[2J\\u009b"');
  expect({ code, stderr }).toEqual({ code: 0, stderr: "stubwire: the workspace has ended\n" });
});

test("prints each call once as JSON, and filters", async () => {
  const { stdout } = await tailed("--json", "--unmatched");
  expect(
    stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).request),
  ).toEqual([{ n: "\u001b[2J\u009b" }, {}]);
});

test("an unknown workspace is an error", async () => {
  const { httpUrl } = await ownServer();
  expect(await run([...builtCli, "tail", "--server", httpUrl])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("No workspace"),
  });
});
