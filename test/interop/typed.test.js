import { describe, expect, test } from "vitest";
import { PROTOS, shopWorkspace } from "../support/shop.js";
import { grpcurlVersions } from "./client-paths.js";
import { grpcurl, grpcurlCall, shell, stdoutOf } from "./clients.js";
import { workspaceWithSchema } from "./schema-workspace.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const method = "/shop.Shop/Get";

describe.each(grpcurlVersions)("grpcurl %s", (version) => {
  const call = async (workspace, request) => (await grpcurlCall(workspace, method, request, { version })).response;

  test.each(["9007199254740993", '"9007199254740993"'])("gets every digit of the uint64 %s", async (serial) => {
    const workspace = await shopWorkspace(server, `{"method":"${method}","response":{"serial":${serial}}}`);

    expect(await call(workspace, {})).toEqual({ serial: "9007199254740993" });
  });

  test.each([
    ["a Timestamp", { createdAt: "2030-01-31T12:00:00.500Z" }],
    ["a Duration", { shelfLife: "1.500s" }],
    ["a wrapper of zero", { stock: "0" }],
    ["an Any", { payload: { "@type": "type.googleapis.com/shop.Money", currency: "NOK", cents: "5" } }],
    ["an Any of a Duration", { payload: { "@type": "type.googleapis.com/google.protobuf.Duration", value: "2s" } }],
    ["maps", { labels: { keep_thisKey: "v" }, priceByYear: { "-1": { cents: "1" } }, votes: { false: 2 } }],
    ["a Struct", { extra: { some_key: [1, null, { otherKey: "" }] } }],
  ])("sends and gets %s", async (_, item) => {
    const workspace = await shopWorkspace(server, { method, match_conditions: item, response: item });

    expect(await call(workspace, item)).toEqual(item);
  });

  // grpcurl does not know a FieldMask's JSON form, and treats it as a plain message.
  test("sends and gets a FieldMask", async () => {
    const item = { mask: "displayName,price.cents" };
    const plain = { mask: { paths: ["display_name", "price.cents"] } };
    const workspace = await shopWorkspace(server, { method, match_conditions: item, response: item });

    expect(await call(workspace, plain)).toEqual(plain);
    expect((await workspace.requests())[0].request).toEqual(item);
  });

  test("sees each workspace's own version of a service", async () => {
    const versions = [];
    for (const [type, id] of [
      ["int32", 7],
      ["string", "seven"],
    ]) {
      const text = `syntax = "proto3"; package shop; message Item { ${type} id = 1; }
        service Shop { rpc Get(Item) returns (Item); }`;
      const mock = { method, match_conditions: { id }, response: { id } };
      versions.push({
        type,
        id,
        workspace: await workspaceWithSchema(server, { files: { "shop.proto": text } }, mock),
      });
    }

    for (const { type, id, workspace } of versions) {
      expect(stdoutOf(await grpcurl(workspace, ["describe", "shop.Item"], { version }))).toContain(`${type} id = 1;`);
      expect(await call(workspace, { id })).toEqual({ id });
    }
  });
});

test("files sent with curl -F, which drops their folders, import each other", async () => {
  const workspace = await server.workspace();
  const upload = `curl -fsS -F file=@shop/api.proto -F file=@shop/money.proto ${workspace.url}/schemas`;
  stdoutOf(await shell(upload, { cwd: PROTOS }));
  await workspace.mock({ method, response: { price: { cents: 5 } } });

  expect((await grpcurlCall(workspace, method)).response).toEqual({ price: { cents: "5" } });
});
