// Expressions over real calls, with a schema and without.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import protobuf from "protobufjs";
import { beforeAll } from "vitest";
import { bodyOf } from "../support/api.js";
import { codecOf } from "../support/grpc.js";
import { sharedServer } from "../support/server.js";

const pathOf = (name) => join(import.meta.dirname, "protos", name);
const files = Object.fromEntries(
  ["kinds.proto", "defaults.proto"].map((name) => [name, readFileSync(pathOf(name), "utf8")]),
);
const root = new protobuf.Root().loadSync(pathOf("kinds.proto"), { keepCase: true }).resolveAll();
const REQUEST = root.lookupType("kinds.Request");

const TYPED = { method: "/kinds.Kinds/Compute", codec: codecOf(REQUEST, root.lookupType("google.protobuf.Struct")) };
const ECHO = { method: "/kinds.Kinds/Echo", codec: codecOf(REQUEST) };
const UNTYPED = { method: "/a.S/M" };

/** For a test file: a server, and ways to try an expression on it. A call that fails gives `{error}`. */
export function evaluating() {
  const server = sharedServer();
  let workspace;
  let mocks = 0;
  beforeAll(async () => {
    workspace = await server.workspace();
    bodyOf(await workspace.post("/schemas", { files }));
  });

  async function reply({ method, codec }, response, request) {
    const metadata = { mock: String(++mocks) };
    await workspace.mock({ method, match_metadata: metadata, template: true, response });
    const outcome = await workspace.call(method, request, { metadata, ...(codec && { codec }) });
    return outcome.code === 0 ? outcome.response : { value: { error: outcome.message } };
  }
  const valueBy =
    (target) =>
    async (source, request = {}) =>
      (await reply(target, { value: `{{ ${source} }}` }, request)).value;

  return {
    server,
    typed: valueBy(TYPED),
    untyped: valueBy(UNTYPED),
    echo: (response, request = {}) => reply(ECHO, response, request),
    /** The answer to posting it as the condition of a typed method. */
    post: async (match_expr) =>
      (await workspace.post("/mocks", { method: TYPED.method, match_metadata: { mock: "none" }, match_expr })).body,
  };
}
