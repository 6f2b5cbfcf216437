import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseYaml } from "../../src/text/parse-yaml.js";
import { folderWith } from "../support/folder.js";
import { builtCli, run, spawnServer } from "../support/process.js";
import { sharedServer } from "../support/server.js";

const server = sharedServer();
const M = "/a.S/M";
const W = "/api/v1/workspaces/{workspace_id}";
const read = (text) => parseYaml(text, { maxDepth: 32 });

test("a tab in any line's indent is named, unless it changes nothing", () => {
  const lines = `- method: ${M}
  response:
    name: Ada
    quoted: "a"
    tags:
      - a
      - b: 1
        c: [1]
    empty:
    # a comment
    deep:
      on: true
  priority: 2
- method: ${M}`.split("\n");
  const meant = read(lines.join("\n"));
  const slips = [/^ */, /^ {0,2}/, /^/, /(?<=^ *)(?=\S)/, / {2}(?=\S)/, /(?<=^ *-) /];
  for (const [index, line] of lines.entries()) {
    for (const slip of slips.filter((each) => each.test(line))) {
      const text = lines.with(index, line.replace(slip, "\t")).join("\n");
      let outcome;
      try {
        outcome = read(text);
      } catch (error) {
        outcome = error.message;
      }
      const column = line.replace(slip, "\t").indexOf("\t") + 1;
      const named = `Invalid YAML: a tab cannot indent a line; use spaces at line ${index + 1}, column ${column}`;
      expect.soft(outcome, text).toEqual(typeof outcome === "string" ? named : meant);
    }
  }
});

test("a tab in a value is not blamed for another mistake", () => {
  expect(() => read("a: |\n  x\n  \ty\nb: [")).toThrow(/^(?!.*tab)/);
  expect(() => read('{\n\t"a": [1]\n\t"b": 2\n}')).toThrow(/Missing ,/);
});

test.each(["a:\u00a01\nb: 2", "a: 1\nb:\u00a02"])("a no-break space is named: %j", (text) => {
  expect(() => read(text)).toThrow("a no-break space is not a space");
});

test.each([
  ["/mocks", { method: M, match: {} }, /"match"; did you mean match_conditions\?$/],
  ["/mocks", { method: M, matchConditions: {} }, /did you mean match_conditions/],
  ["/mocks", { method: M, metadata: {} }, /did you mean match_metadata/],
  ["/mocks", { method: M, status: 5 }, /did you mean error/],
  ["/mocks", { service: "S", method: "M", input: {} }, /package.Service.*--from gripmock/],
  ["/mocks", { request: {}, response: {} }, /match_conditions\? .*--from wiremock/],
  ["/mocks", { method: M, zzzzzz: 1 }, /expected one of protocol, .* proxy$/],
  ["/mocks", { mocks: [], cursor: 1 }, /"cursor"; expected one of mocks$/],
  ["/mocks", { mocks: [], format_version: 1 }, /An export goes to the route \/import/],
  [
    "/import",
    { mocks: [], cursor: 1 },
    /expected one of \$schema, format_version, seed, check_requests, schemas, mocks, data$/,
  ],
  ["/verify", { method: M, match: {} }, /did you mean match_conditions/],
  ["/verify", { method: M, times: 1 }, /did you mean count/],
  ["/explain", { method: M, match_conditions: {} }, /did you mean request/],
  ["/mocks", `method: ${M}`, /For YAML, send content-type: application\/yaml/],
  ...["/mocks", "/import", "/schemas", "/verify", "/explain"].flatMap((route) => [
    [route, undefined, /^The body is empty/],
    [route, " \n", /^The body is empty/],
  ]),
  ["/mocks", "```json\n{}\n```", /Remove the Markdown fence/],
  ["/mocks", {}, /^method is required$/],
  ["/reset?all=1", undefined, /^In the URL/],
])("POST %s with %j names the likely cause", async (route, body, message) => {
  expect((await (await server.workspace()).post(route, body)).body.error.message).toMatch(message);
});

test.each([
  ["post", "/api/workspaces", "POST /api/v1/workspaces?"],
  ["post", "/workspace", "POST /api/v1/workspaces?"],
  ["put", "/api/v1/workspaces", "POST or GET /api/v1/workspaces?"],
  ["post", "/api/v1/mocks", `POST ${W}/mocks?`],
  ["post", "/api/v1/workspaces/mocks", `POST ${W}/mocks?`],
  ["post", "/api/v1/workspaces/ws-abc/mock", `POST ${W}/mocks?`],
  ["patch", "/api/v1/workspaces/ws-abc/mocks/mock-1", `GET or PUT or DELETE ${W}/mocks/{mock_id}?`],
  ["get", "/api/v1/workspaces/default/verify", `POST ${W}/verify?`],
  ["get", "/v1/workspaces/ws-abc/logs?limit=1", `GET ${W}/requests?`],
  ["post", "/__admin/mappings", `POST ${W}/mocks?`],
  ["post", "/api/stubs", `POST ${W}/mocks?`],
  ["get", "/health", "GET /healthz?"],
  ["get", "/users.UserService/GetUser", "looks like a call"],
  ["get", "/nothing/like/it", "for GET; /docs lists them"],
])("%s %s names the likely route", async (verb, path, hint) => {
  const { status, body } = await server[verb](path, verb === "get" ? undefined : "not JSON");
  expect([status, body.error.message]).toEqual([404, expect.stringContaining(hint)]);
});

test("a service may still be named api", async () => {
  const workspace = await server.workspace();
  await workspace.mock({ method: "/api/workspaces", response: { ok: true } });
  const headers = { "workspace-id": workspace.id, "content-type": "application/json" };
  expect((await server.post("/api/workspaces", {}, headers)).body).toEqual({ ok: true });
});

describe.concurrent("a command", () => {
  test.for([
    [["serve", "--port=1"], /'--port=1' \(Did you mean --grpc-port for calls, or --http-port for/],
    [["validate", "--proto_path", "."], /Did you mean --proto-path\?/],
    [["tail", "--port", "1"], /Did you mean --server/],
    [["serve", "api.proto"], /Give schemas with --proto/],
    [["serve", "--\u009b\u202e"], /'--\\u009b\\u202e'/],
  ])("names the likely flag (%#)", async ([args, message], { expect }) => {
    expect(await run([...builtCli, ...args])).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  });

  test.for(["tail", "types"])("%s with no workspace says how to name one", async (command, { expect }) => {
    const { stderr } = await run([...builtCli, command, "--server", server.httpUrl]);
    expect(stderr).toContain("No workspace was named: give its id as an argument");
  });
});

test("no command prints what a terminal would act on, and what it writes means the same", async () => {
  const key = "a\u009b\u202e\u2028";
  const escaped = "a\\u009b\\u202e\\u2028";
  const cwd = folderWith({
    "bad.json": { method: M, [key]: 1 },
    "good.yaml": `{method: ${M}, response: {${JSON.stringify(key)}}}`,
    "stub.json": { service: "a.S", method: "M", output: { data: { [key]: `${key}\n\t${key}` } } },
  });
  const cli = (...args) => run([...builtCli, ...args], { cwd });
  const convert = ["convert", "--from", "gripmock", "stub.json"];
  const [validate, types, json, , serving] = await Promise.all([
    cli("validate", "bad.json"),
    cli("types", "--mocks", "good.yaml"),
    cli(...convert),
    cli(...convert, "-o", "out.yaml"),
    spawnServer(["--mocks", "good.yaml"], { cwd }),
  ]);
  await serving.stop();
  const yaml = readFileSync(join(cwd, "out.yaml"), "utf8");
  for (const text of [validate.stderr, types.stdout, types.stderr, json.stdout, serving.output()]) {
    expect(text).toContain(escaped);
    expect(text).not.toMatch(/[\u009b\u202e\u2028]/);
  }
  expect(yaml).not.toMatch(/[\u009b\u202e\u2028]/);
  for (const [{ response }] of [JSON.parse(json.stdout), read(yaml)])
    expect(response).toEqual({ [key]: `${key}\n\t${key}` });
});
