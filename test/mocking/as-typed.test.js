import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { resolveLimits } from "../../src/base/limits.js";
import { loadFiles } from "../../src/files/load-files.js";
import { ControlClient } from "../../src/sdk/control-client.js";
import { connect } from "../../src/sdk/index.js";
import { bodyOf } from "../support/api.js";
import { folderWith } from "../support/folder.js";
import { builtCli, run } from "../support/process.js";
import { sharedServer } from "../support/server.js";
import { ITEM, PROTOS, shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const M = "/a.S/M";
const GET = "/shop.Shop/Get";
const YAML = { "content-type": "application/yaml" };

/** Has `#` wherever text is wanted. With a JSON number there, it is both JSON and YAML. */
const MOCKS = `[
  {"method": "${GET}", "name": #, "scenario": {"name": #, "state": #, "next": #},
   "match_metadata": {"a": #, "b": {"$in": [#]}, "c": {"$not": {"$contains": #}}, "d": [#], "e": {"$regex": "^1"}},
   "match_conditions": {"display_name": {"$or": [#, {"$ne": #}]}, "tags": {"$all": [#], "$contains": #},
                        "parts": [{"$eq": {"labels": {"k": #}}}]},
   "headers": {"x-version": #}, "trailers": {"x-all": [#, #]},
   "response": {"displayName": #, "tags": [#], "labels": {"k": #},
                "payload": {"@type": "google.protobuf.StringValue", "value": #}}},
  {"method": "shop.Shop.List", "sequence": [{"stream": [{"response": {"user_id": #}}], "error":
    {"code": 3, "message": #, "details": [{"@type": "google.rpc.ErrorInfo", "reason": #, "metadata": {"k": #}}]}}]},
  {"method": "Shop/Upload", "match_stream": [{"display_name": #}]}
]`;

async function exported(text, headers, route = "/mocks") {
  const workspace = await shopWorkspace(server);
  expect(bodyOf(await workspace.post(route, text, headers))).not.toHaveProperty("warnings");
  return (await workspace.get("/export")).body.mocks;
}
const quoted = (typed) => JSON.parse(stored.replaceAll("#", typed));

let stored;
beforeAll(async () => {
  stored = JSON.stringify(await exported(MOCKS.replaceAll("#", '"#"')));
});

describe("where text is wanted, it stays as typed", () => {
  test.each("1.10 2.0 +4420794600 1e3 0x1F 0o17 True -0 42 01234 01.5 12e4567 .inf".split(" "))(
    "%s in YAML",
    async (typed) => expect(await exported(MOCKS.replaceAll("#", typed), YAML)).toEqual(quoted(typed)),
  );

  test.each(["1.10", "1E3", "-0", "0.0000001", "1.00000000000000001"])("%s in JSON", async (typed) => {
    expect(await exported(MOCKS.replaceAll("#", typed), {}, "/import")).toEqual(quoted(typed));
  });

  test("in a body that a worker reads", async () => {
    expect(await exported(MOCKS.replaceAll("#", "1.50") + " ".repeat(300_000))).toEqual(quoted("1.50"));
  });

  test("through aliases and merges, each use by its own type, and on the wire", async () => {
    const workspace = await shopWorkspace(server);
    const mock = `method: ${GET}\nheaders: &h {x-version: &v 1.10}\ntrailers: {<<: *h}\nmatch_metadata: {v: 2.0}
response: {display_name: +4420794600, score: *v, count: 0x1F, in_stock: True, blob: 1234}`;
    bodyOf(await workspace.post("/mocks", mock, YAML));
    expect(await workspace.call(GET, {}, { ...ITEM, metadata: { v: "2.0" } })).toMatchObject({
      response: { displayName: "+4420794600", score: 1.1, count: 31, inStock: true },
    });
    const [{ headers, trailers }] = await workspace.requests();
    expect([headers, trailers]).toEqual([{ "x-version": "1.10" }, { "x-version": "1.10" }]);
  });

  test("in a replaced mock, verify, explain and the other bodies", async () => {
    const workspace = await shopWorkspace(server);
    const { mock_id } = await workspace.mock({ method: GET });
    const pattern = `method: ${GET}, match_metadata: {v: 2.0}, match_conditions: {display_name: 1.10}`;
    bodyOf(await workspace.put(`/mocks/${mock_id}`, `{${pattern}, scenario: {name: s}}`, YAML));
    await workspace.call(GET, { displayName: "1.10" }, { ...ITEM, metadata: { v: "2.0" } });
    const post = async (route, body) => bodyOf(await workspace.post(route, body, YAML));
    expect(await post("/verify", `{${pattern}}`)).toEqual({ ok: true, count: 1 });
    expect((await post("/verify", `in_order: [{${pattern}}]`)).ok).toBe(true);
    const call = `{method: ${GET}, metadata: {v: 2.0}, request: {display_name: 1.10}}`;
    expect((await post("/explain", call)).mock_id).toBe(mock_id);
    expect((await workspace.put("/scenarios/s", "state: 2.0", YAML)).body.state).toBe("2.0");
    expect((await workspace.patch("", "name: 1.10", YAML)).body.name).toBe("1.10");
  });

  test("in files, which run --server sends on as text", async () => {
    const cwd = folderWith({
      "a.yaml": MOCKS.replaceAll("#", "+1.10"),
      "b.json": `{"$schema": "", "method": "${M}", "name": 2.0, "headers": {"v": 2.0}}`,
    });
    const script =
      "const e = process.env; fetch(e.STUBWIRE_HTTP_URL + '/api/v1/workspaces/' + e.STUBWIRE_WORKSPACE_ID + '/export')" +
      ".then((reply) => reply.text()).then(console.log)";
    const flags = ["--server", server.httpUrl, "--mocks", ".", "--proto", PROTOS];
    const { stdout } = await run([...builtCli, "run", ...flags, "--", process.execPath, "-e", script], { cwd });
    expect(JSON.parse(stdout).mocks).toEqual([...quoted("+1.10"), { method: M, name: "2.0", headers: { v: "2.0" } }]);
  });
});

test("where a number is wanted, or the type is unknown, it stays a number", async () => {
  const mocks = `
- {method: ${M}, priority: +2, delay_ms: 1.0, match_metadata: {v: {$gte: 9.0, $size: 1}}, response: {price: 1.50, n: 1e3}}
- {method: ${GET}, error: {code: 5}, match_conditions: {count: {$in: [+1]}, colour: 1, extra: {on: True}}}`;
  expect(await exported(mocks, YAML)).toMatchObject([
    { priority: 2, delay_ms: 1, match_metadata: { v: { $gte: 9, $size: 1 } }, response: { price: 1.5, n: 1000 } },
    { error: { code: 5 }, match_conditions: { count: { $in: [1] }, colour: 1, extra: { on: true } } },
  ]);
});

describe("a likely mistake", () => {
  test.each([
    [M, "{id:1}", "/id:1", "a colon needs a space after it"],
    [M, "{price: 1,234}", "/234", "a comma ends a value"],
    [M, "{text: Hello, world}", "/world", "a comma ends a value"],
    [M, "\n  colour: #fff", "/colour", "# begins a comment"],
    [M, "{a: [01.5]}", "/a/0", '01.5 is read as the number 1.5; if it is text, quote it: "01.5"'],
    [M, "{phone: +4420794600}", "/phone", 'quote it: "+4420794600"'],
    [M, "{api_version: 1.10}", "/api_version", 'quote it: "1.10"'],
    [GET, "{score: 01.5}", "/score", "01.5 is read as the number 1.5"],
  ])("gets a warning: %s %j", async (method, response, at, message) => {
    const workspace = await shopWorkspace(server);
    const { warnings } = bodyOf(await workspace.post("/mocks", `method: ${method}\nresponse: ${response}`, YAML));
    expect(warnings).toEqual([{ pointer: `/response${at}`, message: expect.stringContaining(message) }]);
  });

  test.each([
    ["response: {count:1}", "a colon needs a space"],
    ["response: {count: 1,234}", "a comma ends a value"],
    ["response: {count: 1,000,000}", "a comma ends a value"],
    ["headers: {v: 1,234}", "a comma ends a value"],
    ["error: {code:5}", "a colon needs a space"],
    ["response:\n  count:1\n  score: 2", "a colon needs a space"],
    ["response: {count: 010}", "010 is not a JSON number"],
    ["priority: 010", "010 is not a JSON number"],
    ["match_metadata: {v: {$gt: 010}}", "010 is not a JSON number"],
  ])("that cannot be taken names its cause: %j", async (line, message) => {
    const { body } = await (await shopWorkspace(server)).post("/mocks", `method: ${GET}\n${line}`, YAML);
    expect(body.error.message).toContain(message);
  });

  test("is in the reply to every write, which can be sent back", async () => {
    const workspace = await server.workspace();
    const mock = `{method: ${M}, match_conditions: {id:1}}`;
    const single = bodyOf(await workspace.post("/mocks", mock, YAML));
    for (const [verb, route, body, place] of [
      ["post", "/mocks", mock, ""],
      ["post", "/mocks", `[{method: ${M}}, ${mock}]`, "/1"],
      ["post", "/import", `mocks: [${mock}]`, "/mocks/0"],
      ["put", `/mocks/${single.mock_id}`, mock, ""],
    ]) {
      const reply = bodyOf(await workspace[verb](route, body, YAML));
      expect(reply.warnings.map(({ pointer }) => pointer)).toEqual([`${place}/match_conditions/id:1`]);
      expect(JSON.stringify(bodyOf(await workspace[verb](route, reply)))).not.toContain("warnings");
    }
    expect((await workspace.post("/verify", mock, YAML)).body.warnings).toEqual(single.warnings);
  });

  test("is counted, past the first hundred", async () => {
    const mock = `{method: ${M}, response: {a: [${Array(150).fill("+1")}]}}`;
    const { warnings } = bodyOf(await (await server.workspace()).post("/mocks", mock, YAML));
    expect(warnings.slice(100)).toEqual([{ message: "and 50 more warnings", pointer: "" }]);
  });

  test("in a file has its line and column", async () => {
    const file = join(
      folderWith({ "a.yaml": `method: ${M}\r\n---\r\nmethod: ${M}\r\nresponse: {a: 1,050}` }),
      "a.yaml",
    );
    const { warnings } = await loadFiles({ mocks: [file] }, resolveLimits());
    expect(warnings).toEqual([{ file, message: expect.stringContaining(`${file}:4:17: "050" is read as a key`) }]);
  });

  test("is printed by the SDK", async () => {
    const printed = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    const stubwire = await connect(server.httpUrl);
    const workspace = await stubwire.createWorkspace();
    // No value that a program can give gets a warning, so the reply is made up.
    const send = vi.spyOn(ControlClient.prototype, "send");
    send.mockResolvedValueOnce({ mocks: [], warnings: [{ message: "Odd\u202e", pointer: "/0/name" }] });
    await workspace.mock([]);
    send.mockRestore();
    await stubwire.close();
    expect(printed.mock.calls).toEqual([["stubwire: Odd\\u202e (at /0/name)"]]);
  });
});
