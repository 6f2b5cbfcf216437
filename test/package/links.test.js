import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, inject, test } from "vitest";
import { runAsUser } from "./install.js";
import { testFolder } from "./machine.js";

const proseOf = (page) => readFileSync(page, "utf8").replace(/^```.*?^```$/gms, "");

/** As GitHub makes them from headings. */
const anchorsOf = (page) =>
  Array.from(proseOf(page).matchAll(/^#+ (.+)$/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

function isDead(page, link) {
  const [path, anchor] = link.split("#");
  const target = path ? join(dirname(page), path) : page;
  return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
}

test("every link in the tarball's pages leads to a file and a heading in the tarball", async () => {
  const root = testFolder();
  await runAsUser(["tar", "-xzf", inject("tarball"), "--strip-components=1"], { cwd: root });
  const pages = readdirSync(root, { recursive: true }).filter((name) => name.endsWith(".md"));
  const links = pages.flatMap((name) => {
    const prose = proseOf(join(root, name)).replace(/`[^`\n]*`/g, "");
    return Array.from(prose.matchAll(/\]\((?!\w+:)([^)]+)\)/g), ([, link]) => [name, link]);
  });

  expect(links).toContainEqual(["README.md", "examples/README.md"]);
  expect(links).toContainEqual(["docs/guides/ci.md", "../reference/sdk.md"]);
  expect(links).toContainEqual(["docs/reference/performance.md", "../performance.svg"]);
  expect(links.filter(([name, link]) => isDead(join(root, name), link))).toEqual([]);
});
