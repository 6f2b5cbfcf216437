import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { repoRoot, spawnServer } from "../support/process.js";
import { shell, stdoutOf } from "./clients.js";
import { codeBlocks } from "./markdown.js";
import { expectFirstAnswer } from "./readme.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();

// The README's two install commands need a clean clone, so the package suite runs those.
test("the README's three calls give the answer it shows", () => expectFirstAnswer(server));

test("the README's emulated service gives the answers it shows", async () => {
  const blocks = codeBlocks(readFileSync(join(repoRoot, "README.md"), "utf8"));
  const [serve, ...calls] = blocks
    .find(({ language }) => language === "console")
    .text.split(/^\$ /m)
    .slice(1);
  const own = await spawnServer(serve.trim().split(" ").slice(2), { cwd: repoRoot });
  onTestFinished(() => own.stop());

  expect(calls).toHaveLength(2);
  for (const [command, answer] of calls.map((call) => call.split("\n"))) {
    const output = stdoutOf(await shell(command.replace("localhost:50051", own.grpcEndpoint)));
    expect(JSON.parse(output)).toEqual(JSON.parse(answer));
  }
});
