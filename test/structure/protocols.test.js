// A server whose list of protocols has another in the place of ptag. Nothing else is changed for it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { RepliesSpec } from "../../src/engine/replies/reply-plan.js";
import { STEP_KINDS } from "../../src/engine/replies/step-kinds.js";
import { BYTES } from "../support/grpc.js";
import { repoRoot } from "../support/process.js";
import { listServices } from "../support/reflection.js";
import { sharedServer } from "../support/server.js";

vi.mock("../../src/protocols/registry.js", async () => {
  const { invalid } = await import("../../src/base/errors.js");
  const { Catalog } = await import("../../src/engine/protocol/catalog.js");
  const { GRPC } = await import("../../src/grpc/protocol.js");
  const { SHOUT } = await import("./shout.js");
  const shout = {
    ...SHOUT,
    errors: {
      compile({ code }) {
        if (code !== "TOO_LOUD") throw invalid("The only code is TOO_LOUD", "/error/code");
        return { status: { code: 11, message: code }, messageBytes: code.length };
      },
    },
    faults: ["hang"],
  };
  return { EMPTY_CATALOG: Catalog.withoutSchema([GRPC, shout]) };
});

const server = sharedServer();

test("a protocol gets matching, templates, errors, misses, the log and verification", async () => {
  const workspace = await server.workspace();
  await workspace.mock([
    { protocol: "shout", method: "hi!", template: true, response: "HI {{ request.argument }}" },
    { protocol: "shout", method: "hi!", match_conditions: { argument: "Bob" }, error: { code: "TOO_LOUD" } },
  ]);
  const shout = (text) => workspace.call("/Shouts/Send", text, { codec: BYTES });
  expect(String((await shout("HI! Ada")).response)).toBe("HI Ada");
  expect(await shout("HI! Bob")).toMatchObject({ code: 11, message: "TOO_LOUD" });
  expect((await shout("HO! Ada")).message).toContain("Did you mean HI!?");
  expect((await workspace.requests("?method=HI!")).map(({ request }) => request.argument)).toEqual(["Bob", "Ada"]);
  const expectation = { method: "hi!", match_conditions: { argument: "Ada" }, count: { exactly: 1 } };
  expect((await workspace.post("/verify", expectation)).body.ok).toBe(true);
  expect(await listServices(workspace)).toEqual([]);
});

test("the architecture page shows that protocol", () => {
  const [page, source] = ["docs/architecture.md", "test/structure/shout.ts"].map((path) =>
    readFileSync(join(repoRoot, path), "utf8"),
  );
  expect(page).toContain(source.slice(source.indexOf("const codec")));
});

test("every key of a kind of step is a key of a mock's replies", () => {
  const planned = [...STEP_KINDS.flatMap(({ keys }) => Object.keys(keys)), "sequence", "template", "emulate"];
  expect(planned.sort()).toEqual(Object.keys(RepliesSpec.properties).sort());
});

test.each([
  [{ protocol: "shout", method: "a!", error: { code: 5 } }, "The only code is TOO_LOUD"],
  [{ protocol: "shout", method: "a!", fault: "goaway" }, "shout has no fault goaway; expected one of hang"],
  [{ protocol: "shout", method: "a" }, '"A" is not the name of a shout method'],
  [{ method: "/Shouts/Send" }, 'Mock Shouts with "protocol": "shout", and the command as the method'],
  [{ protocol: "ptag", method: "add" }, 'protocol must be "grpc" or "shout", but is "ptag"'],
])("its own rules refuse %j", async (mock, message) => {
  expect((await (await server.workspace()).post("/mocks", mock)).body.error.message).toBe(message);
});
