// For a longer search: FUZZ_SEED=2 FUZZ_RUNS=2000 npx vitest run test/switching/convert-fuzz.test.js --testTimeout=600000
import fc from "fast-check";
import { expect, test } from "vitest";
import { GRIPMOCK_CASES } from "../peers/gripmock-cases.js";
import { GRIPMOCK_V1_CASES } from "../peers/gripmock-v1-cases.js";
import { postStubs } from "../peers/stubwire.js";
import { WIREMOCK_CASES } from "../peers/wiremock-cases.js";
import { mutatedBytes, mutatedJson } from "../support/mutations.js";
import { sharedServer } from "../support/server.js";
import { shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const SETTINGS = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 40) };
const FORMATS = Object.entries({
  gripmock: GRIPMOCK_CASES,
  "gripmock-v1": GRIPMOCK_V1_CASES,
  wiremock: WIREMOCK_CASES,
});

const isYaml = (stubs) => typeof stubs === "string";
const stubsOf = (cases) => cases.flatMap(({ stubs }) => stubs.mappings ?? stubs);

test.for(FORMATS)("each damaged %s stub gives a mock or a warning", async ([format, cases]) => {
  const workspaces = [await shopWorkspace(server), await server.workspace()];
  const batches = fc.array(mutatedJson(stubsOf(cases).filter((stub) => !isYaml(stub))), {
    minLength: 1,
    maxLength: 10,
  });
  const property = fc.asyncProperty(fc.nat(1), batches, async (which, stubs) => {
    const { status, text, body } = await postStubs(workspaces[which], format, stubs, "&replace=true");
    expect(status, text).toBeOneOf([201, 400]);
    if (status === 201) expect(body.mocks.length + body.warnings.length).toBeGreaterThanOrEqual(stubs.length);
  });
  await fc.assert(property, SETTINGS);
});

test("damaged YAML with bare templates is taken or refused", async () => {
  const workspace = await shopWorkspace(server);
  const texts = mutatedBytes(fc.constantFrom(...stubsOf(GRIPMOCK_CASES).filter(isYaml))).map(String);
  const property = fc.asyncProperty(texts, async (yaml) => {
    const { status, text } = await postStubs(workspace, "gripmock", yaml, "&replace=true");
    expect(status, text).toBeOneOf([201, 400]);
  });
  await fc.assert(property, SETTINGS);
});

test.for(FORMATS)("a body that holds no %s stub is refused", async ([format]) => {
  const workspace = await server.workspace();
  for (const body of [undefined, null, 1, {}, [null], [[]], { mappings: 1 }, "a: [", "text"])
    expect((await postStubs(workspace, format, body)).status, JSON.stringify(body)).toBe(400);
});

// A pattern that backtracks would not get through these within the test's time.
const long = (text) => text.repeat(2_000_000 / text.length);
const grip = (input, output = {}) => ({ service: "Shop", method: "Get", input, output });
const wire = (request, response) => ({ request: { urlPath: "/shop.Shop/Get", ...request }, response });
const template = (body) => wire({}, { body, transformers: ["response-template"] });

test.for([
  ["gripmock", "open braces", () => grip({}, { error: long("{{") })],
  ["gripmock", "a deep template", () => grip({}, { error: `{{${long("(")}}}` })],
  [
    "gripmock",
    "text that doubles",
    () => grip({}, { error: `{{$a := "a"}}${"{{$a := print $a $a $a}}".repeat(25)}{{$a}}` }),
  ],
  [
    "gripmock",
    "one variable",
    () => grip({}, { error: `{{$a := "${"a".repeat(90_000)}"}}${"{{$a}}".repeat(15_000)}` }),
  ],
  ["gripmock", "base64", () => grip({}, { error: `{{"a"${" | string2base64".repeat(90)}}}` })],
  ["gripmock", "a glob", () => grip({ glob: { display_name: long("[") } })],
  ["gripmock", "a delay", () => grip({}, { delay: `${long("1")}x` })],
  ["gripmock", "a line of YAML", () => `a: ${long("{{ }} ")}b`],
  ["wiremock", "open braces", () => template(long("{{{"))],
  ["wiremock", "a deep template", () => template(`{{${long("upper (")}}}`)],
  [
    "wiremock",
    "one parameter",
    () =>
      wire(
        {},
        { ...template(`"${"{{parameters.a}}".repeat(10_000)}"`).response, transformerParameters: { a: long("a") } },
      ),
  ],
  ["wiremock", "a JSON path", () => wire({ bodyPatterns: [{ matchesJsonPath: `$${long(".parts[*]")}` }] }, {})],
  ["wiremock", "deep JSON in a string", () => wire({ bodyPatterns: [{ equalToJson: long("[") }] }, {})],
])("%s: megabytes of %s are refused", async ([format, , stubs]) => {
  const { status, text } = await postStubs(await shopWorkspace(server), format, stubs());
  expect(status).toBe(400);
  expect(text.length).toBeLessThan(2000);
});
