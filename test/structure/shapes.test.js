import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { LogEntry } from "../../src/engine/log/log-entry.js";
import { folderWith } from "../support/folder.js";
import { BYTES } from "../support/grpc.js";
import { repoRoot, run } from "../support/process.js";
import { ownServer } from "../support/server.js";

const typeCheck = (project, cwd) => run([join(repoRoot, "node_modules/.bin/tsc"), "--project", project], { cwd });

test("a program that uses the SDK's shapes passes the type check", async () => {
  expect(await typeCheck("test/structure/sdk-program", repoRoot)).toMatchObject({ code: 0, stdout: "" });
});

test("changing a key's type in its definition fails the type checks of the SDK's users and of the dashboard", async () => {
  const copy = folderWith();
  for (const name of ["src", "dashboard", "scripts", "test/structure/sdk-program", "package.json", "tsconfig.json"])
    cpSync(join(repoRoot, name), join(copy, name), { recursive: true });
  symlinkSync(join(repoRoot, "node_modules"), join(copy, "node_modules"));
  const change = (path, from, to) =>
    writeFileSync(join(copy, path), readFileSync(join(copy, path), "utf8").replace(from, to));
  change(
    "src/engine/mocks/mock-spec.ts",
    "priority: Type.Optional(Type.Integer(",
    "priority: Type.Optional(Type.String(",
  );
  change("src/engine/log/log-entry.ts", "duration_ms: OrNull(Type.Number(", "duration_ms: OrNull(Type.String(");
  expect(await run([process.execPath, "scripts/api-types.js"], { cwd: copy })).toMatchObject({ code: 0 });

  const [sdk, dashboard] = await Promise.all(
    ["test/structure/sdk-program", "dashboard"].map((each) => typeCheck(each, copy)),
  );
  expect(sdk.stdout.match(/program\.ts\(.*error/g).length).toBeGreaterThanOrEqual(2);
  expect(dashboard.stdout).toMatch(/mocks\/drafts\.ts.*error/);
  expect(dashboard.stdout).toMatch(/calls\/call-row\.ts.*error/);
});

test("the log's entries, which are joined as text, fit their definition", async () => {
  const workspace = await (await ownServer({ maxLoggedMessageBytes: 100 })).workspace();
  const detail = { "@type": "type.googleapis.com/google.rpc.ErrorInfo", reason: "R" };
  await workspace.mock([
    { method: "/a.S/Fail", headers: { a: ["1", "2"] }, trailers: { b: "3" }, error: { code: 5, details: [detail] } },
    { method: "/a.S/Miss", name: "near", match_conditions: { name: "Ada" } },
    { method: "/a.S/Fault", stream: [{ response: {} }], fault: "reset_stream" },
    { method: "/a.S/Up", kind: "client_stream" },
    { method: "/a.S/Chat", kind: "bidi_stream", response: {}, keep_open: true },
  ]);
  await workspace.call("/a.S/Fail", { text: "x".repeat(1000) }, { metadata: { trace_id: "t" } });
  await workspace.call("/a.S/Miss", { nme: "Ada" });
  await workspace.call("/a.S/Miss", [0xff], { codec: BYTES });
  await workspace.call("/a.S/Fault");
  await workspace.stream("/a.S/Up", [{}, {}]);
  const chat = workspace.open("/a.S/Chat");
  chat.send({});
  await expect.poll(() => chat.responses.length).toBe(1);

  const fits = new Ajv({ strict: false, validateFormats: false }).compile({ ...LogEntry, additionalProperties: false });
  const entries = await workspace.requests();
  expect(entries.map((entry) => fits(entry) || fits.errors)).toEqual(Array(6).fill(true));
  chat.cancel();
});
