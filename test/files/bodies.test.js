import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stringifyJson } from "../../src/base/json.js";
import { parseJson, parseStoredJson } from "../../src/text/parse-json.js";
import { sharedServer } from "../support/server.js";

const server = sharedServer();
const M = "/a.S/M";
const JSON_MOCK = `{\n "method": "${M}",\n "response": {"name": "Åse"}\n}`;
const YAML_MOCK = `# a comment\nmethod: ${M}\nresponse:\n  name: Åse\n`;
const YAML = { "content-type": "application/yaml" };
const utf16 = (text) => Buffer.from(text, "utf16le");
const withResponse = (text) => `{"method":"${M}","response":${text}}`;
const table = (rows) => rows.map(([what, body, headers, message]) => ({ what, body, headers, message }));

test.each(
  table([
    ["no content type", Buffer.from(JSON_MOCK)],
    ["curl -d's content type", JSON_MOCK, { "content-type": "application/x-www-form-urlencoded" }],
    ["a byte-order mark", `\uFEFF${JSON_MOCK}`, { "content-type": "application/json" }],
    ["CRLF", JSON_MOCK.replaceAll("\n", "\r\n")],
    ["UTF-16LE", utf16(`\uFEFF${JSON_MOCK}`), { "content-type": "application/json; charset=utf-8" }],
    ["UTF-16BE", utf16(`\uFEFF${JSON_MOCK}`).swap16()],
    ["UTF-16 with no mark", utf16(JSON_MOCK)],
    [
      "a declared charset",
      Buffer.from(JSON_MOCK, "latin1"),
      { "content-type": "application/json; charset=ISO-8859-1" },
    ],
    ["YAML", YAML_MOCK, YAML],
    ["YAML with CR line ends", YAML_MOCK.replaceAll("\n", "\r"), { "content-type": "text/x-yaml" }],
    ["JSON so large that a worker reads it", JSON_MOCK + " ".repeat(300_000)],
    ["YAML with an alias", `name: &n Åse\nmethod: ${M}\nresponse: {name: *n}`, YAML],
  ]),
)("a body with $what is read", async ({ body, headers }) => {
  const response = await (await server.workspace()).post("/mocks", body, headers);
  expect(response.body.response).toEqual({ name: "Åse" });
});

const aliasBomb = Array.from({ length: 12 }, (_, i) => `a${i}: &a${i} [${Array(9).fill(i ? `*a${i - 1}` : "x")}]`).join(
  "\n",
);

test.each(
  table([
    ["a missing comma", '{\n  "a": 1\n  "b": 2}', {}, 'expected "," at line 3, column 3'],
    ["a trailing comma", '{"a": 1,}', {}, "line 1, column 9"],
    ["single quotes", "{'a': 1}", {}, "double quotes"],
    ["its end cut off", '{"a": [1', {}, "line 1, column 9"],
    ["an error far in", `${"\n".repeat(300_000)}{]`, {}, "line 300001, column 2"],
    ["a repeated key", '{"a":1,"a":2}', {}, 'The key "a" is repeated'],
    ["an undeclared code page", Buffer.from(JSON_MOCK, "latin1"), {}, "not valid UTF-8 at line 3"],
    ["half a surrogate pair", withResponse('{"a":"\\ud800"}'), {}, "surrogate"],
    ["a number beyond any double", withResponse('{"a":1e999}'), {}, "too large"],
    [
      "an integer that a double would change",
      withResponse('{"a":9007199254740993}'),
      {},
      'quote it: "9007199254740993"',
    ],
    ["33 levels", withResponse(`${'{"a":'.repeat(33)}1${"}".repeat(33)}`), {}, "--max-depth"],
    ["100,000 levels", "[".repeat(100_000), {}, "--max-depth"],
    ["nothing", "", {}, "method is required"],
    ["broken YAML", "a: 1\n b: [", YAML, "line 1"],
    [
      "a YAML number with a leading zero",
      `method: ${M}\nresponse: {zip: 01234}`,
      YAML,
      "01234 is not a JSON number; quote it at line 2",
    ],
    ["a YAML infinity", `method: ${M}\nresponse: {a: .inf}`, YAML, "quote it"],
    ["a YAML alias that holds itself", "&a [*a]", YAML, "Invalid YAML"],
    ["a YAML alias bomb", aliasBomb, YAML, "alias"],
    ["deep YAML", "[".repeat(10_000), YAML, "Invalid YAML"],
  ]),
)("a body with $what is a 400 that says why", async ({ body, headers, message }) => {
  const response = await (await server.workspace()).post("/mocks", body, headers);
  expect(response.body.error.message).toContain(message);
  expect(response.status).toBe(400);
});

test("an integer that a double holds exactly is taken, however long", async () => {
  const workspace = await server.workspace();
  await workspace.mock(`{"method":"${M}","match_conditions":{"n":1152921504606846976}}`);
  expect((await workspace.call(M, { n: 2 ** 60 })).code).toBe(0);
});

test("an unknown route and a broken URL get the usual error body", async () => {
  expect((await server.get("/api/v2")).body.error.code).toBe("not_found");
  expect((await server.get("/api/v1/workspaces/%zz")).body.error.code).toBe("invalid_request");
});

describe("JSON text", () => {
  const options = { maxDepth: 100 };

  test("keeps every value through writing and reading", () => {
    const unsafe = fc.bigInt({ min: 2n ** 53n, max: 2n ** 70n });
    const values = fc.array(
      fc.oneof(
        fc.jsonValue(),
        unsafe,
        unsafe.map((n) => -n),
        unsafe.map(Number),
      ),
    );
    fc.assert(
      fc.property(values, (value) => {
        const text = stringifyJson(value);
        expect(stringifyJson(parseJson(text, options))).toBe(text);
        expect(parseStoredJson(text).map((item) => typeof item)).toEqual(value.map((item) => typeof item));
      }),
      { seed: 1 },
    );
  });
});
