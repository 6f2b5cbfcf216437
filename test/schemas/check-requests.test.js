import { expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { databasePath, folderWith } from "../support/folder.js";
import { BYTES } from "../support/grpc.js";
import { proto } from "../support/protos.js";
import { ruledProto, ruledWorkspace, rules, violationsIn } from "../support/rules.js";
import { ownServer, sharedServer } from "../support/server.js";

const server = sharedServer();
const CALL = "/t.S/CallM";

const SOURCE = ruledProto(`message M { string s = 1 ${rules("string: {min_len: 2}")}; bytes rest = 2; }
  service Streams { rpc Upload(stream M) returns (M); rpc Chat(stream M) returns (stream M); }`);
const FILES = { "t.proto": SOURCE };
const [GOOD, BAD] = ["ok", "x"].map((text) => Buffer.from([10, text.length, ...Buffer.from(text)]));
const REFUSAL = "The request breaks 1 buf.validate rule: s: must be at least 2 characters [string.min_len]";
const RAW = { codec: BYTES };

async function mocked(body, on = server, syntax = undefined) {
  const workspace = await ruledWorkspace(on, { "t.proto": ruledProto(body, ["M"], syntax) });
  await workspace.mock({ method: CALL, response: {} });
  return workspace;
}

test("a request that breaks a rule is refused before any mock, and the log and explain say why", async () => {
  const workspace = await ruledWorkspace(server, FILES);
  const { mock_id } = await workspace.mock({ method: CALL, times: 1, response: { s: "once" } });

  expect(await workspace.call(CALL, BAD, RAW)).toMatchObject({ code: 3, message: REFUSAL });
  const violations = [{ rule_id: "string.min_len", field: { elements: [{ field_name: "s" }] } }];
  expect((await workspace.requests())[0]).toMatchObject({
    request: { s: "x" },
    matched: false,
    mock_id: null,
    status: {
      code: 3,
      message: REFUSAL,
      details: [{ "@type": "type.googleapis.com/buf.validate.Violations", violations }],
    },
  });
  const explain = async (s) => (await workspace.post("/explain", { method: CALL, request: { s } })).body;
  expect(await explain("x")).toEqual({ mock_id: null, message: REFUSAL, candidates: [] });
  expect((await explain("ok")).mock_id).toBe(mock_id);
  expect((await workspace.call(CALL, GOOD, RAW)).code).toBe(0);
});

test("it is off until it is asked for, can be changed, and survives a restart", async () => {
  const db = databasePath();
  const first = await ownServer({ db });
  const workspace = await first.workspace();
  bodyOf(await workspace.post("/schemas", { files: FILES }));
  await workspace.mock({ method: CALL, response: {} });
  expect([workspace.created.check_requests, (await workspace.call(CALL, BAD, RAW)).code]).toEqual([false, 0]);
  expect((await workspace.patch("", { check_requests: true })).body.check_requests).toBe(true);
  await workspace.patch("", { name: "renamed" });
  await first.stop();

  const again = (await ownServer({ db })).workspaceById(workspace.id);
  expect([(await again.get()).body.check_requests, (await again.call(CALL, BAD, RAW)).code]).toEqual([true, 3]);
  await again.patch("", { check_requests: false });
  expect((await again.call(CALL, BAD, RAW)).code).toBe(0);
});

test("a server can check in every workspace, with or without a mock, and over HTTP too", async () => {
  const own = await ownServer({ proto: [folderWith(FILES)], checkRequests: true });
  expect((await own.grpc.call(CALL, BAD, RAW)).message).toBe(REFUSAL);
  expect((await own.grpc.call(CALL, GOOD, RAW)).code).toBe(12);
  expect((await own.workspaceById("default").post("/explain", { method: CALL })).body.message).toBe(REFUSAL);
  expect((await own.post(CALL, { s: "x" }, { "content-type": "application/json" })).body).toMatchObject({
    code: "invalid_argument",
    message: REFUSAL,
    details: [{ type: "buf.validate.Violations" }],
  });
});

test("every message of a stream is checked, and so is one that is decoded aside", async () => {
  const workspace = await ruledWorkspace(server, FILES);
  await workspace.mock([CALL, "/t.Streams/Upload", "/t.Streams/Chat"].map((method) => ({ method, response: {} })));
  const outcomeOf = async (name, requests) => {
    const { code, responses } = await workspace.stream(`/t.Streams/${name}`, requests, RAW);
    return [code, responses.length];
  };
  expect(await outcomeOf("Upload", [GOOD, GOOD])).toEqual([0, 1]);
  expect(await outcomeOf("Upload", [GOOD, BAD, GOOD])).toEqual([3, 0]);
  expect(await outcomeOf("Chat", [GOOD, GOOD, BAD, GOOD])).toEqual([3, 2]);
  expect((await workspace.requests())[0].matched).toBe(false);
  const rest = Buffer.alloc(200_000).toString("base64");
  expect([(await workspace.send("M", { s: "ok", rest })).code, (await workspace.send("M", { rest })).code]).toEqual([
    0, 3,
  ]);
});

test("a proxy forwards no message that breaks a rule", async () => {
  const real = await ruledWorkspace(server, FILES, { check_requests: false, dedicated_port: true });
  await real.mock([CALL, "/t.Streams/Upload"].map((method) => ({ method, response: {} })));
  const workspace = await ruledWorkspace(await ownServer({ allowUpstream: [real.endpoint] }), FILES);
  await workspace.mock({ method: "*", proxy: { upstream: real.endpoint } });

  expect((await workspace.call(CALL, BAD, RAW)).message).toBe(REFUSAL);
  expect((await workspace.call(CALL, GOOD, RAW)).code).toBe(0);
  expect(await real.requests()).toMatchObject([{ request: { s: "ok" } }]);
  expect((await workspace.stream("/t.Streams/Upload", [GOOD, BAD], RAW)).message).toBe(REFUSAL);
  expect((await real.requests()).flatMap(({ requests = [] }) => requests)).not.toContainEqual({ s: "x" });
});

test("an expression can name an enum's value, and a mock's cannot call the functions of rules", async () => {
  const workspace = await mocked(`message M { enum Kind { NONE = 0; BIG = 3; }
    Kind kind = 1 ${rules('cel_expression: "this != t.M.Kind.BIG"')}; }`);
  expect([(await workspace.send("M", {})).code, (await workspace.send("M", { kind: "BIG" })).code]).toEqual([0, 3]);
  expect((await workspace.post("/mocks", { method: CALL, match_expr: "'a'.isEmail()" })).status).toBe(400);
});

test.each([
  [
    `string s = 1 ${rules("int32: {gt: 1}")};`,
    "t.Inner.s cannot be compiled: it has rules for int32, but it takes those for string",
  ],
  [`repeated M s = 1 ${rules("repeated: {items: {string: {len: 1}}}")};`, "it takes only required and expressions"],
  [`string s = 1 ${rules('string: {pattern: "(?=a)"}')};`, "Patterns are RE2"],
  [
    `string s = 1 ${rules('cel: {id: "mine", expression: "this >"}')};`,
    'the expression "mine" is invalid at character 7',
  ],
  [`string s = 1 ${rules('cel_expression: "this.isEmial()"')};`, "did you mean .isEmail()?"],
  [`string s = 1 ${rules('cel_expression: "size(this)"')};`, "gives a value of the type int"],
  ['option (buf.validate.message).cel_expression = "has(this.nmae)"; string name = 1;', "did you mean name?"],
  ['option (buf.validate.message).oneof = {fields: ["a", "b"]}; string a = 1;', "names the field b"],
  [`google.protobuf.Timestamp t = 1 ${rules("timestamp: {lt: {seconds: 999999999999}}")};`, "cannot be read"],
])("a rule that cannot be compiled fails every call that could reach it: %s", async (body, reason) => {
  const workspace = await mocked(`message M { Inner inner = 1; } message Inner { ${body} }`);
  const { code, message } = await workspace.send("M", {});
  expect([code, message]).toEqual([13, expect.stringContaining(reason)]);
  expect(message).toMatch(/^The buf.validate rules of t.Inner/);
  expect((await workspace.post("/explain", { method: CALL })).body.message).toBe(message);
});

test("a rule that fails on a value names itself and the field", async () => {
  const workspace = await mocked(`message M { repeated int32 n = 1
    ${rules('repeated: {items: {cel: {id: "tenth", expression: "10 / this > 0"}}}')}; }`);
  expect(await workspace.send("M", { n: [1, 0] })).toMatchObject({
    code: 13,
    message: 'The buf.validate rule "tenth" failed on n[1]: division by zero',
  });
});

test("rules are bounded by the steps of a call, which leave room for long lists", async () => {
  const workspace =
    await mocked(`message M { repeated int32 n = 1 ${rules("repeated: {unique: true, items: {int32: {gte: 0}}}")};
    repeated int32 cubed = 2 ${rules('cel_expression: "this.all(a, this.all(b, this.all(c, a + b + c >= 0)))"')};
    string s = 3 ${rules('string: {pattern: "^(a+)+$"}, ignore: IGNORE_IF_ZERO_VALUE')}; }`);
  const upTo = (length) => Array.from({ length }, (_, index) => index);
  expect((await workspace.send("M", { n: upTo(10_000) })).code).toBe(0);
  expect((await workspace.send("M", { s: `${"a".repeat(10_000)}!` })).code).toBe(3);
  expect(await workspace.send("M", { cubed: upTo(1000) })).toMatchObject({
    code: 8,
    message: expect.stringMatching(/rules need too much work.*--max-steps/),
  });
});

test("a large pattern is not paid for by each request", async () => {
  const field = (n) => `string f${n} = ${n} ${rules(`string: {pattern: "^[\\\\pL\\\\pN ]{0,25${n}}$"}`)};`;
  const workspace = await mocked(`message M { ${field(1)} ${field(2)} }`);
  expect([(await workspace.send("M", { f1: "Åse 1" })).code, (await workspace.send("M", { f2: "!" })).code]).toEqual([
    0, 3,
  ]);
});

test("rules too large to keep are refused", async () => {
  const field = (_, n) => `string f${n} = ${n + 1} ${rules(`string: {pattern: "${n}[a-z]{1000}[a-y]{1000}"}`)};`;
  const workspace = await mocked(`message M { ${Array.from({ length: 100 }, field).join("\n")} }`);
  expect((await workspace.send("M", {})).message).toContain("they take over 16 MiB");
});

test("many violations are counted, and the details hold as many as fit a trailer", async () => {
  const workspace = await mocked(`message M { map<string, int32> m = 1 ${rules("map: {values: {int32: {gt: 0}}}")}; }`);
  const m = Object.fromEntries(Array.from({ length: 500 }, (_, index) => [`${index}${"é".repeat(index)}k`, 0]));
  const outcome = await workspace.send("M", { m });
  expect(outcome.message).toMatch(/^The request breaks 500 buf.validate rules: m\["0k"\]: must be greater than 0/);
  expect(violationsIn(outcome).length).toBeGreaterThan(10);
  expect(outcome.trailers["grpc-status-details-bin"][0].length).toBeLessThan((8192 * 3) / 4);
});

test("a schema's own early validate.proto is followed", async () => {
  const validate = `syntax = "proto2"; package buf.validate; import "google/protobuf/descriptor.proto";
    import "buf/validate/priv/private.proto";
    extend google.protobuf.FieldOptions { optional FieldConstraints field = 1159; }
    message FieldConstraints { optional bool ignore_empty = 26; oneof type { StringRules string = 14; } }
    message StringRules { optional uint64 len = 19 [(priv.field).cel = {id: "string.len", expression: "size(this) == rules.len"}]; }
    message Violations { repeated Violation violations = 1; }
    message Violation { optional string field_path = 1; optional string constraint_id = 2; }`;
  const hidden = proto(`package buf.validate.priv; import "google/protobuf/descriptor.proto";
    extend google.protobuf.FieldOptions { FieldConstraints field = 1160; }
    message FieldConstraints { repeated Constraint cel = 1; } message Constraint { string id = 1; string expression = 3; }`);
  const workspace = await server.workspace({ check_requests: true });
  const own = ruledProto(`message M { string s = 1 ${rules("ignore_empty: true, string: {len: 2}")}; }`);
  const files = { "t.proto": own, "buf/validate/validate.proto": validate, "buf/validate/priv/private.proto": hidden };
  bodyOf(await workspace.post("/schemas", { files }));
  await workspace.mock({ method: CALL, response: {} });

  const codes = [];
  for (const request of [[], GOOD, BAD]) codes.push((await workspace.call(CALL, request, RAW)).code);
  expect(codes).toEqual([0, 0, 3]);
  expect((await workspace.requests())[0].status.details[0].violations).toEqual([
    { field_path: "s", constraint_id: "string.len" },
  ]);
});

test("rules count in a file that imports them only as options", async () => {
  const workspace = await server.workspace({ check_requests: true });
  const source = `edition = "2024"; package t; import option "buf/validate/validate.proto";
    message M { string s = 1 ${rules("string: {min_len: 2}")}; } service S { rpc CallM(M) returns (M); }`;
  bodyOf(await workspace.post("/schemas", { files: { "t.proto": source } }));
  expect((await workspace.call(CALL, BAD, RAW)).message).toBe(REFUSAL);
});
