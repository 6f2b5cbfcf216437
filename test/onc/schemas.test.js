import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { databasePath, folderWith } from "../support/folder.js";
import { oncWorkspace, overTcp, SHELF, SHELF_FILE, xdr } from "../support/onc.js";
import { plainService } from "../support/protos.js";
import { ownServer, sharedServer, startServer } from "../support/server.js";

const server = sharedServer();
const SHELF_TEXT = readFileSync(SHELF_FILE, "utf8");
const programOf = (type) => `program P { version V { ${type} GET(void) = 1; } = 1; } = 7;`;
const upload = async (files) => (await server.workspace()).post("/schemas", { files });

async function resultOf(files, response) {
  const workspace = await oncWorkspace(server, [{ method: "P/V/GET", response }], files);
  return (await (await overTcp(workspace.onc)).call([7, 1, 1])).rest;
}

test.each([
  [
    "octal, hex and negative constants",
    "const A = 010; const B = 0x2; enum e { X = -1 }; struct t { int a[A]; opaque b[B]; e c; };",
    {},
    [Array(9).fill(0), -1],
  ],
  ["an enum that counts by itself", "enum t { A, B = 5, C, };", { value: "C" }, [6]],
  [
    "C's spellings",
    "struct t { unsigned a; unsigned char b; long c; u_int d; long long e; uint64_t f; bool_t g; netobj h; };",
    { c: -1 },
    [0, 0, -1, 0, 0n, 0n, 0, 0],
  ],
  [
    "types used before they are declared",
    "struct t { struct u a; }; typedef struct { int x; } u; typedef struct t t;",
    { a: { x: 2 } },
    [2],
  ],
  [
    "types inside types",
    "struct t { union switch (bool b) { case TRUE: struct { int x; } s; case FALSE: void; } u; };",
    { u: { s: { x: 4 } } },
    [1, 4],
  ],
  [
    "cases that share an arm",
    "union t switch (int k) { case 1: case -2: int v; default: void; };",
    { k: -2, v: 3 },
    [-2, 3],
  ],
  ["an arm named as its discriminant", "union t switch (int k) { case 1: int k; };", { k_value: 3 }, [1, 3]],
  ["fields named as JavaScript's own", "struct t { int __proto__; int constructor; };", { constructor: 2 }, [0, 2]],
  [
    "comments and % lines",
    "%#include <a.h>\n%/* a\n% */ junk {\n%#define F(x) \\\n more }\n// it's\nstruct /* a\n b */ t { int a; };",
    {},
    [0],
  ],
  ["a size from a % line", "#ifdef RPC_HDR\n%#define A 1\n%#define B A+1\n#endif\nstruct t { int a[B]; };", {}, [0, 0]],
  [
    "branches and macros",
    "#define WIDE hyper\n#if defined(NO) || 0\n#error no\n#elif !defined NO\ntypedef WIDE t;\n#else\n#if 1\njunk\n#endif\n#endif",
    {},
    [0n],
  ],
  [
    "a % line in a branch that is not taken",
    "#ifdef RPC_HDR\n%#define N 4\n#else\n%#define N 12\n#endif\ntypedef opaque t[N];",
    {},
    [0],
  ],
  ["Windows line ends", "struct t {\r\n int a;\r\n};\r\n#if 0\r\nx\r\n#endif", {}, [0]],
])("%s", async (_what, text, response, result) => {
  expect(await resultOf({ "a.x": `${text}\n${programOf("t")}` }, response)).toEqual(xdr(...result));
});

test("a name means the file's own type, then that of a file it includes, then any other's", async () => {
  const files = {
    "a.x": "typedef hyper own; typedef hyper near; typedef hyper far;",
    "m.x": `#include "z.x"\ntypedef int own; struct t { own a; near b; far c; };\n${programOf("t")}`,
    "z.x": "typedef int near;",
  };
  expect(await resultOf(files, { a: 1, b: 2, c: 3 })).toEqual(xdr(1, 2, 3n));
});

test.each([
  ["struct t {\n  int a\n};", 'a.x:3:1: Expected ";", but found "}"'],
  ["struct book { int a; };\nstruct t { bok b; };", "a.x:2:12: No file declares the type bok, but one declares book"],
  ["/* one\ntwo */ typedef int t[SIZE];", "a.x:2:22: No file declares the constant SIZE"],
  ["const A = B;\nconst B = A; typedef int t<A>;", "depends on itself"],
  ["\nstruct t { t inner; };", "a.x:2:12: t holds itself"],
  ["typedef a b;\ntypedef b a;", "holds itself"],
  ["typedef a *a;", "a.x:1:9: a holds itself"],
  ["struct t { int a;\nint a; };", "a.x:2:5: t has a twice"],
  ["typedef int t;\ntypedef int t;", "a.x:2:13: t is declared already, on line 1"],
  ["enum e { A = 1 };\nunion t switch (e k) { case 2: void; };", "a.x:2:29: This case is no value of e"],
  ["union t switch (int k) { case 1: void;\ncase 1: void; };", "a.x:2:6: t has this case twice"],
  ["union t switch (t k) { case 1: void; };", "a.x:1:19: k must be an int, a bool or an enum"],
  ["typedef opaque t<-1>;", "a.x:1:18: -1 is out of range"],
  ["program P { version V { void A(void) = 1;\nvoid B(void) = 1; } = 1; } = 7;", "a.x:2:6: B has the same number as A"],
  ['\n#include "gone.x"', 'a.x:2:10: The included file "gone.x" is missing'],
  ["%#ifdef A\n%#define N 4\n%#else\n%#define N 8\n%#endif\ntypedef opaque t[N];", "a.x:6:18: Two %#define lines"],
  ["\n#ifdef A", "a.x:2:2: This #ifdef has no #endif"],
  ["const A = 1; /* never", "a.x:1:14: This comment has no end"],
  ["struct t { int a;", "a.x:1:17: Expected a type, but the file ends"],
  [
    `${[..."abcdefghijklmnopqrstuvwxy"].map((name, i) => `#define ${name} ${`${String.fromCharCode(98 + i)} `.repeat(9)}`).join("\n")}\na`,
    "too large",
  ],
  [`typedef ${"struct { ".repeat(5000)}`, "nested too deeply"],
])("an error has its place: %#", async (text, message) => {
  const { status, body } = await upload({ "a.x": text });
  expect([status, body.error]).toMatchObject([
    400,
    { code: "invalid_schema", message: expect.stringContaining(message) },
  ]);
});

test.each([
  ["typedef int t[4000000000];", "leaves out over"],
  ["typedef opaque t[4000000000];", "leaves out over"],
  [`enum e { ${"A".repeat(2000)} }; typedef e t[20000];`, "leaves out over"],
  ["union t switch (int k) { case 0: t inner; case 1: void; };", "holds itself without end"],
])("a message that would be filled without end is refused: %#", async (text, why) => {
  await expect(resultOf({ "a.x": `${text}\n${programOf("t")}` }, {})).rejects.toThrow(why);
});

test("a type that a C header may declare is a warning, and what uses it is hex", async () => {
  const files = { "a.x": `%#include <sys/time.h>\nstruct t { timeval at; };\n${programOf("t")}` };
  expect((await upload(files)).body.warnings).toMatchObject([
    { message: expect.stringMatching(/^a.x:2:12: .* timeval/) },
  ]);
  expect(await resultOf(files, { hex: "00000001" })).toEqual(xdr(1));
});

test(".x and .proto files are listed, replaced, exported and deleted together", async () => {
  const workspace = await oncWorkspace(server, [{ method: "SHELF/SHELF_V1/ADD", response: { value: 3 } }]);
  const { files, services } = bodyOf(await workspace.post("/schemas", { files: { "a.proto": plainService("a") } }));
  expect(files).toEqual(["a.proto", "shelf.x"]);
  expect(services.find(({ name }) => name === "SHELF/SHELF_V1").methods[0]).toEqual({
    method: "SHELF/SHELF_V1/FIND",
    kind: "unary",
    request_type: "unsigned int",
    response_type: "found",
  });
  const misfit = await workspace.post("/schemas", { files: { "shelf.x": SHELF_TEXT.replace("int ADD", "book ADD") } });
  expect(misfit.body.error.message).toContain('book has no field "value"');
  expect((await workspace.delete("/schemas?file=shelf.x")).body.error.message).toContain(
    "No schema declares the program",
  );

  const exported = bodyOf(await workspace.get("/export"));
  const copy = await oncWorkspace(server, [], {});
  bodyOf(await copy.post("/import", exported));
  expect(bodyOf(await copy.get("/export"))).toEqual({ ...exported, format_version: 2 });
  expect((await (await overTcp(copy.onc)).call([SHELF, 1, 4], [1, 2])).rest).toEqual(xdr(3));
  bodyOf(await copy.delete("/mocks"));
  bodyOf(await copy.delete("/schemas?file=shelf.x"));
  expect(bodyOf(await copy.get("/schemas")).files).toEqual(["a.proto"]);
});

test.each(["7/1/1", "7/*"])(
  "a schema that would rename the mock of %s, and so leave it unused, is refused",
  async (method) => {
    const workspace = await oncWorkspace(server, [{ method, error: { code: "SYSTEM_ERR" } }], {});
    const { body } = await workspace.post("/schemas", { files: { "a.x": programOf("int") } });
    expect(body.error.message).toContain("post the mock again");
  },
);

test("--proto takes .x files, finds what they include, and passes over other files of that ending", async () => {
  const folder = folderWith({
    "api/main.x": `#include "../shared/types.x"\n${programOf("t")}`,
    "api/memory.x": "MEMORY { FLASH : ORIGIN = 0x0 }",
    "api/broken.x": "program B { oops",
    "shared/types.x": "typedef hyper t;",
  });
  const own = await ownServer({ proto: [join(folder, "api")], oncPort: 0, generate: true });
  const workspace = own.workspaceById("default");
  expect(bodyOf(await workspace.get("/schemas"))).toMatchObject({
    files: ["main.x", "types.x"],
    warnings: [{ message: expect.stringContaining("broken.x:1:13") }],
  });
  const client = await overTcp(bodyOf(await workspace.get()).onc_endpoint);
  expect((await client.call([7, 1, 1])).rest).toHaveLength(8);
  await expect(startServer({ proto: [join(folder, "api/broken.x")] })).rejects.toThrow("broken.x:1:13");
});

test("the port, the schema and the mocks are there after a restart", async () => {
  const db = databasePath();
  const first = await startServer({ db });
  const { onc } = await oncWorkspace(first, [{ method: "SHELF/SHELF_V1/ADD", response: { value: 3 } }]);
  await first.stop();
  await ownServer({ db });
  expect((await (await overTcp(onc)).call([SHELF, 1, 4], [1, 2])).rest).toEqual(xdr(3));
});

test("an #if that asks about an included file's macro is refused", async () => {
  const { body } = await upload({ "a.x": '#include "c.x"\n#ifdef WIDE\n#endif', "c.x": "#define WIDE 1" });
  expect(body.error.message).toContain("a.x:2:8: Stubwire's #if does not see WIDE in c.x");
});

test("a long chain of types that ends in a C header's is linked once", async () => {
  const chain = Array.from({ length: 15_000 }, (_, n) => `struct s${n} { s${n + 1} *p; int z; };`).join("\n");
  const { body } = await upload({ "a.x": `%#include <a.h>\n${chain}\n${programOf("s7")}` });
  expect(body).toMatchObject({ warnings: [{}], services: [{ methods: [{ response_type: "hex" }] }] });
});
