// The platform is pretended and cmd.exe is a stand-in, so this shows what cmd.exe is given, and not what it does.
import { once } from "node:events";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { spawnCommand } from "../../src/cli/spawn-command.js";
import { folderWith } from "../support/folder.js";

const { platform } = process;
let folder;

beforeEach(() => {
  folder = folderWith({
    "npm.cmd": "@echo off",
    "cmd.exe": `#!${process.execPath}\nconsole.log(process.argv.at(-1)); process.exitCode = 1;`,
  });
  for (const name of ["npm.cmd", "cmd.exe"]) chmodSync(join(folder, name), 0o755);
  vi.stubEnv("comspec", join(folder, "cmd.exe"));
  Object.defineProperty(process, "platform", { value: "win32" });
});

afterEach(() => {
  Object.defineProperty(process, "platform", { value: platform });
  vi.unstubAllEnvs();
});

const start = (command, ...args) => spawnCommand(command, args, { env: { PATH: folder, PATHEXT: ".exe;.cmd" } });

test("on Windows, npm.cmd is found, and cmd.exe gets its arguments quoted", async () => {
  const child = start("npm", "test", "a b", 'say "x" & exit', "%PATH%", "");
  const [line, [code]] = await Promise.all([text(child.stdout), once(child, "exit")]);

  expect(line).toBe(`""${join(folder, "npm.cmd")}" "test" "a b" "say ""x"" & exit" "%%cd:~,%PATH%%cd:~,%" """\n`);
  expect(code).toBe(1);
});

test("on Windows, a command that is not there fails with ENOENT, and not with cmd.exe's exit code", async () => {
  await expect(once(start("nope"), "exit")).rejects.toMatchObject({ code: "ENOENT" });
});

test("on Windows, a line break in a batch file's argument is refused", () => {
  expect(() => start("npm", "a\nb")).toThrow(/^Cannot run npm: .*line breaks/);
});
