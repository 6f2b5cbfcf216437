// Random trees whose files, packages and types share names. Each type has one field, which tells its version.
import fc from "fast-check";
import { expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { folderWith } from "../support/folder.js";
import { proto, replyOf, serviceOf } from "../support/protos.js";
import { sharedServer, startServer } from "../support/server.js";

const server = sharedServer({ generate: true });

const FOLDERS = ["a", "b", "a/sub", "b/sub", "c/proto", "vendor/d"];

const project = fc.record({
  package: fc.constantFrom("", "p", "q", "p.v1"),
  version: fc.constantFrom("alpha", "beta", "gamma"),
  typesAt: fc.constantFrom("types.proto", "common/types.proto"),
  spelling: fc.constantFrom("from its folder", "from the top", "relative"),
  isWrapped: fc.boolean(),
});

const trees = fc
  .tuple(fc.shuffledSubarray(FOLDERS, { minLength: 2 }), fc.array(project, { minLength: 6, maxLength: 6 }))
  .map(([folders, projects]) => folders.map((folder, index) => ({ ...projects[index], folder, name: `s${index}` })));

/** Every project means the types in its own folder, directly or through a wrapper whose text is the same in all. */
function filesOf({ folder, name, package: packageName, version, typesAt, spelling, isWrapped }) {
  const header = packageName ? `package ${packageName};` : "";
  const path = { "from its folder": typesAt, "from the top": `${folder}/${typesAt}`, relative: `./${typesAt}` }[
    spelling
  ];
  const type = (local) => `.${packageName ? `${packageName}.` : ""}${local}`;
  return [
    [`${folder}/${typesAt}`, proto(`${header} message Item { int32 ${version} = 1; }`)],
    ...(isWrapped
      ? [[`${folder}/wrap.proto`, proto(`${header} import "${path}"; message Wrap { Item item = 1; }`)]]
      : []),
    [
      `${folder}/api.proto`,
      serviceOf(name, type(isWrapped ? "Wrap" : "Item"), `import "${isWrapped ? "wrap.proto" : path}";`),
    ],
  ];
}

const clashes = (one, other) => one.package === other.package && one.version !== other.version;

/** Gives the names of the services that are served. */
async function expectOwnTypes(workspace, projects) {
  const served = [];
  for (const each of projects) {
    const reply = await replyOf(workspace, each.name);
    if (typeof reply === "string") {
      const rivals = projects.filter((other) => clashes(each, other));
      expect(rivals, reply).not.toEqual([]);
      const paths = (folders) => `\\S*(${folders.map(({ folder }) => folder).join("|")})/\\S*\\.proto`;
      const twins = projects.filter((other) => other.package === each.package && other.version === each.version);
      expect(reply).toMatch(new RegExp(`was left out.* ${paths(twins)}: \\S+ is also defined in ${paths(rivals)}`));
    } else {
      expect(Object.keys(reply.item ?? reply)).toEqual([each.version]);
      served.push(each.name);
    }
  }
  expect(served).not.toEqual([]);
  return served;
}

test("no method is ever served with a type that its own file does not mean", async () => {
  const outcomes = new Set();
  const property = fc.asyncProperty(trees, async (projects) => {
    const files = Object.fromEntries(projects.flatMap(filesOf));
    const scanning = await startServer({ generate: true, proto: [folderWith(files)] });
    try {
      const scanned = scanning.workspaceById("default");
      const served = await expectOwnTypes(scanned, projects);
      outcomes.add(served.length === projects.length);

      const imported = await server.workspace();
      bodyOf(await imported.post("/import", (await scanned.get("/export")).text));
      await expectOwnTypes(
        imported,
        projects.filter(({ name }) => served.includes(name)),
      );

      const uploaded = await server.workspace();
      const { status } = await uploaded.post("/schemas", { files });
      expect(status).toBe(served.length === projects.length ? 201 : 400);
      bodyOf(await uploaded.post("/schemas?partial=true", { files }));
      await expectOwnTypes(uploaded, projects);
    } finally {
      await scanning.stop();
    }
  });
  await fc.assert(property, { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 25) });
  expect([...outcomes].sort()).toEqual([false, true]);
});
