import { expect, test } from "vitest";
import { builtCli, run } from "../support/process.js";

async function helpOf(...command) {
  const { code, stdout } = await run([...builtCli, ...command, "--help"]);
  expect(code).toBe(0);
  return stdout;
}

/** The text under each heading, in order. */
const sectionsOf = (help) =>
  Object.fromEntries(Array.from(help.matchAll(/^(\S.*):\n((?: .*\n|\n)+)/gm), ([, heading, text]) => [heading, text]));

const flagsIn = (section) => Array.from(section.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm), ([, name]) => name);

test("stubwire --help leads with examples of serve and run", async () => {
  const sections = sectionsOf(await helpOf());

  expect(Object.keys(sections)).toEqual(["Examples", "Options", "Commands"]);
  expect(sections.Examples).toMatch(/^ {2}stubwire serve --proto .*--mocks /m);
  expect(sections.Examples).toMatch(/^ {2}stubwire run --strict .* -- /m);
});

test.each([
  ["serve", ["--mocks", "--proto", "--grpc-port", "--http-port"], []],
  ["run", ["--strict", "--mocks", "--proto"], ["On a shared server"]],
])("%s --help has an example, the common flags, named groups, and the limits last", async (name, common, ownGroups) => {
  const sections = sectionsOf(await helpOf(name));
  const { Limits, ...others } = sections;
  const isLimit = (flag) => flag.startsWith("--max-");

  expect(Object.keys(sections)).toEqual([
    "Examples",
    "Common flags",
    ...ownGroups,
    "Access",
    "ONC RPC",
    "TLS",
    "Hosting",
    "Limits",
  ]);
  expect(flagsIn(sections["Common flags"])).toEqual(expect.arrayContaining(common));
  expect(flagsIn(Limits)).toContain("--max-mocks");
  expect(flagsIn(Limits).filter((flag) => !isLimit(flag))).toEqual([]);
  expect(Object.values(others).flatMap(flagsIn).filter(isLimit)).toEqual([]);
});

test("every command has an example, which uses only flags that it has", async () => {
  const names = sectionsOf(await helpOf()).Commands.match(/(?<=^ {2})(?!help)\w+/gm);

  expect(names).toContain("serve");
  for (const name of names) {
    const { Examples = "", ...groups } = sectionsOf(await helpOf(name));
    expect(Examples, name).toContain(`  stubwire ${name} `);
    expect(Object.values(groups).flatMap(flagsIn), name).toEqual(expect.arrayContaining(Examples.match(/--\w[\w-]*/g)));
  }
});
