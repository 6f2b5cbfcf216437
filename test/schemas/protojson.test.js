// The corners of ProtoJSON where a value could be lost or changed.
import { describe, expect, test } from "vitest";
import { databasePath } from "../support/folder.js";
import { BYTES } from "../support/grpc.js";
import { ownServer, sharedServer, startServer } from "../support/server.js";
import { ITEM, shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const GET = "/shop.Shop/Get";
const raw = { codec: BYTES };

describe("a JSON request from a newer schema", () => {
  async function connect(request) {
    const workspace = await shopWorkspace(server, [{ method: GET, match_conditions: { count: 1 } }]);
    const headers = { "content-type": "application/json", "workspace-id": workspace.id };
    const { status } = await server.post(GET, request, headers);
    return { status, entry: (await workspace.requests())[0] };
  }

  test("is taken, and the log names the fields and enum names that were passed over", async () => {
    const { status, entry } = await connect({ count: 1, fresh: [1], colour: "TEAL", parts: [{ count: 2, new: {} }] });
    expect(status).toBe(200);
    expect(entry.request).toEqual({ count: 1, parts: [{ count: 2 }] });
    expect(entry.ignored_fields).toEqual(["/fresh", "/colour", "/parts/0/new"]);
  });

  test("is still refused for a value of the wrong type, and a mock for an unknown field", async () => {
    expect((await connect({ count: "many", fresh: 1 })).status).toBe(400);
    expect((await (await shopWorkspace(server)).post("/mocks", { method: GET, response: { fresh: 1 } })).status).toBe(
      400,
    );
  });
});

describe("a field mask", () => {
  const maskOf = (path) => Buffer.concat([Buffer.from([0xaa, 1, path.length + 2, 10, path.length]), Buffer.from(path)]);

  test.each([
    ["labels.myKey", "labels.myKey"],
    ["labels.my_key", "labels.my_key"],
    ["labels.displayName", "labels.displayName"],
    ["labels.`a.B_c`", "labels.`a.B_c`"],
    ["extra.userId", "extra.userId"],
    ["priceByYear.2020.cents", "price_by_year.2020.cents"],
    ["parts.displayName", "parts.display_name"],
  ])("%s is %s on the wire, both ways", async (json, path) => {
    const workspace = await shopWorkspace(server, [
      { method: GET, match_conditions: { mask: json }, response: { mask: json } },
    ]);
    expect((await workspace.call(GET, maskOf(path), raw)).response).toEqual(maskOf(path));
    expect((await workspace.requests())[0].request).toEqual({ mask: json });
  });
});

describe("negative zero in a field without presence", () => {
  const BOTH = Buffer.from("2d00000080310000000000000080", "hex");

  test("is sent, also after a restart", async () => {
    const db = databasePath();
    const first = await startServer({ db });
    const { id, post, call } = await shopWorkspace(first);
    await post("/mocks", `{"method": "${GET}", "response": {"weight": -0.0, "score": -0.0, "count": -0}}`);
    expect((await call(GET, "", raw)).response).toEqual(BOTH);
    await first.stop();
    expect((await (await ownServer({ db })).workspaceById(id).call(GET, "", raw)).response).toEqual(BOTH);
  });

  test("is logged and echoed, and equals zero", async () => {
    const echo = { method: GET, match_conditions: { score: 0 }, template: true, response: "{{ request }}" };
    const workspace = await shopWorkspace(server, [echo]);
    expect((await workspace.call(GET, BOTH, raw)).response).toEqual(BOTH);
    expect((await workspace.requests())[0].request).toEqual({ weight: -0, score: -0 });
  });
});

test("64-bit integers keep every digit at their edges", async () => {
  const workspace = await shopWorkspace(server, [{ method: GET }]);
  for (const [serial, offset] of [
    ["4294967295", "-1"],
    ["4294967296", "-4294967296"],
    ["18446744073709551615", "-9223372036854775808"],
    ["9223372036854775808", "9223372036854775807"],
  ]) {
    await workspace.call(GET, { serial, offset }, ITEM);
    expect((await workspace.requests())[0].request).toEqual({ serial, offset });
  }
});
