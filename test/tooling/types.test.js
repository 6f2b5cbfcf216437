import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { builtCli, repoRoot, run } from "../support/process.js";
import { sharedServer } from "../support/server.js";
import { PROTOS, shopWorkspace } from "../support/shop.js";

const server = sharedServer();

const MOCKS = [
  {
    method: "users.UserService/GetUser",
    match_conditions: { id: { $in: [1] } },
    response: { name: "Ada", "x */ y": 1, tags: ["a"] },
  },
  {
    method: "users.UserService/GetUser",
    template: true,
    response: { name: "User {{ request.id }}", echo: "{{ request.id }}" },
  },
  { method: "other.Shop/new", stream: [{ response: { n: 1 } }] },
];

const USE = `
  import type { Workspace } from "stubwire";
  import type { other_Shop, Shop, UserService } from "./api.js";
  declare const workspace: Workspace;
  const user = await workspace.client<UserService>("users.UserService").GetUser({ id: 1, more: true }, { timeoutMs: 5 });
  export const name: string = user.name;
  // @ts-expect-error: only some mocks give tags
  user.tags.length;
  // @ts-expect-error: id is a number
  await workspace.client<UserService>("users.UserService").GetUser({ id: "1" });
  const shop = workspace.client<Shop>("shop.Shop");
  for await (const item of shop.Chat([{ colour: "GREEN", price_by_year: { 1: { cents: "5" } } }])) item.parts?.[0]?.count?.toFixed();
  // @ts-expect-error: no such colour
  await shop.Get({ colour: "PURPEL" });
  for await (const { n } of workspace.client<other_Shop>("other.Shop").new({})) n.toFixed();
`;

test("the interfaces are the same from a workspace and from files, and the compiler holds a program to them", async () => {
  const workspace = await shopWorkspace(server, MOCKS);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: "nodenext",
    target: "es2022",
    types: [],
    paths: { stubwire: [join(repoRoot, "dist/index.d.ts")] },
  };
  const cwd = folderWith({
    "mocks/a.json": MOCKS,
    "use.ts": USE,
    "package.json": { type: "module" },
    "tsconfig.json": { compilerOptions },
  });
  expect(
    await run([...builtCli, "types", workspace.id, "--server", server.httpUrl, "-o", "api.ts"], { cwd }),
  ).toMatchObject({ code: 0 });
  const fromFiles = await run([...builtCli, "types", "--mocks", "mocks", "--proto", PROTOS], { cwd });
  expect(fromFiles.stdout).toBe(readFileSync(join(cwd, "api.ts"), "utf8"));
  expect(await run([join(repoRoot, "node_modules/.bin/tsc")], { cwd })).toMatchObject({ code: 0, stdout: "" });
});
