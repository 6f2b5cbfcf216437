// A server whose list of protocols has another in the place of ptag. Nothing else is changed for it.
import { expect, test, vi } from "vitest";
import { BYTES } from "../support/grpc.js";
import { sharedServer } from "../support/server.js";

vi.mock("../../src/protocols/registry.js", async () => {
  const { invalid } = await import("../../src/base/errors.js");
  const { Catalog } = await import("../../src/engine/protocol/catalog.js");
  const { ANY_SHAPE } = await import("../../src/engine/protocol/shape.js");
  const { GRPC } = await import("../../src/grpc/protocol.js");
  // A request is the text "COMMAND! argument", and a response is text.
  const codec = {
    kind: "unary",
    requestShape: ANY_SHAPE,
    responseShape: ANY_SHAPE,
    emptyResponse: "",
    readRequest(bytes) {
      const [method, argument] = Buffer.from(bytes).toString().split(" ");
      return { method, json: { argument }, format: "protobuf" };
    },
    writeResponse: (json) => ({ text: JSON.stringify(json), bytes: () => Buffer.from(json) }),
  };
  const shout = {
    name: "shout",
    owns: (method) => method.endsWith("!"),
    methodOfMock: ({ method }) => method.toUpperCase(),
    envelope: { method: "/Shouts/Send", codec: { ...codec, isEnvelope: true }, methodHint: "the command" },
    errors: {
      compile({ code }) {
        if (code !== "TOO_LOUD") throw invalid("The only code is TOO_LOUD", "/error/code");
        return { status: { code: 11, message: code }, messageBytes: code.length };
      },
    },
    faults: ["hang"],
    withoutSchema: { codec: () => codec },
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
  const expectation = { method: "HI!", match_conditions: { argument: "Ada" }, count: { exactly: 1 } };
  expect((await workspace.post("/verify", expectation)).body.ok).toBe(true);
});

test.each([
  [{ protocol: "shout", method: "a!", error: { code: 5 } }, "The only code is TOO_LOUD"],
  [{ protocol: "shout", method: "a!", fault: "goaway" }, "shout has no fault goaway; expected one of hang"],
  [{ method: "/Shouts/Send" }, 'Mock Shouts with "protocol": "shout", and the command as the method'],
  [{ protocol: "ptag", method: "add" }, 'protocol must be "grpc" or "shout", but is "ptag"'],
])("its own rules refuse %j", async (mock, message) => {
  expect((await (await server.workspace()).post("/mocks", mock)).body.error.message).toBe(message);
});
