// Plays the Dockerfile's COPY and RUN steps in plain folders. No image is built.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { cloneInto } from "./install.js";
import { expectTypedCall, machine, testFolder } from "./machine.js";

const stepsOf = (stage, kinds) =>
  Array.from(stage.matchAll(new RegExp(`^(${kinds}) (.+)$`, "gm")), ([, kind, text]) => ({ kind, text }));

function copy(paths, from, to) {
  const target = join(to, paths.at(-1));
  for (const path of paths.slice(0, -1)) {
    const source = join(from, path);
    cpSync(source, statSync(source).isDirectory() ? target : join(target, basename(path)), {
      recursive: true,
      verbatimSymlinks: true,
    });
  }
}

test.each(["npm-11", "npm-12"])("the Dockerfile's steps work on Node 24 with %s and no compiler", async (manager) => {
  const user = machine("node-24", manager);
  const [context, build, image] = [await cloneInto(testFolder()), testFolder(), testFolder()];
  const [, buildStage, lastStage] = readFileSync(join(context, "Dockerfile"), "utf8").split(/^FROM /m);
  const admitted = readFileSync(join(context, ".dockerignore"), "utf8").match(/(?<=^!).+/gm);
  for (const name of readdirSync(context))
    if (!admitted.includes(name)) rmSync(join(context, name), { recursive: true });

  for (const { kind, text } of stepsOf(buildStage, "COPY|RUN")) {
    if (kind === "RUN") await user.shell(text, build);
    else copy(text.split(" "), context, build);
  }
  for (const { text } of stepsOf(lastStage, "COPY"))
    copy(text.replaceAll("/app/", "").split(" ").slice(1), build, image);

  expect(existsSync(join(image, "node_modules/better-sqlite3"))).toBe(false);
  await expectTypedCall(user, ["node", join(image, "dist/cli.js")]);
});
