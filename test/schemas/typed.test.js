import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { BYTES } from "../support/grpc.js";
import { sharedServer } from "../support/server.js";
import { ITEM, shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const GET = "/shop.Shop/Get";
const MONEY = "type.googleapis.com/shop.Money";
let shop;
beforeAll(async () => {
  shop = await shopWorkspace(server);
});

async function onlyMock(mock) {
  await shop.delete("/mocks");
  return shop.mock(typeof mock === "string" ? mock : { method: GET, ...mock });
}

const lastEntry = async (workspace = shop) => (await workspace.requests("?limit=1"))[0];

test("every sort of field reaches the client, and the log has the .proto spelling", async () => {
  const shared = {
    count: -3,
    serial: "9007199254740993",
    offset: "-9223372036854775808",
    weight: 0.5,
    score: "NaN",
    blob: "/+8=",
    colour: "GREEN",
    limit: 0,
    tags: ["a", ""],
    parts: [{}, { count: 1 }],
    labels: { keep_thisKey: "v" },
    votes: { true: 1, false: 0 },
    mask: "displayName,price.cents",
    stock: "0",
    extra: { some_key: [1, null], otherKey: {} },
    anything: null,
    payload: { "@type": MONEY, cents: "5" },
  };
  const spelt = [
    ["display_name", "displayName", "Åse"],
    ["price_by_year", "priceByYear", { 12345678: { cents: "1" }, "-1234567": {}, 3: {} }],
    ["team_id", "teamId", 0],
    ["created_at", "createdAt", "2030-01-31T12:00:00.500Z"],
    ["shelf_life", "shelfLife", "-1.500s"],
    ["renamed", "alias", "r"],
  ];
  const inProto = { ...shared, ...Object.fromEntries(spelt.map(([name, , value]) => [name, value])) };
  const inJson = { ...shared, ...Object.fromEntries(spelt.map(([, name, value]) => [name, value])) };
  for (const written of [inProto, inJson]) {
    await onlyMock({ match_conditions: written, response: written });
    expect(await shop.call(GET, inJson, ITEM)).toMatchObject({ code: 0, responses: [inJson] });
    const { request, response } = await lastEntry();
    expect([request, response]).toEqual([inProto, inProto]);
  }
});

test("any 64-bit integer keeps every digit, bare or quoted, in replies, conditions and map keys", async () => {
  const integers = fc.tuple(fc.bigInt(0n, 2n ** 64n - 1n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n));
  await fc.assert(
    fc.asyncProperty(integers, async ([serial, offset]) => {
      fc.pre(serial !== 0n && offset !== 0n);
      const fields = `{"serial":${serial},"offset":"${offset}","priceByYear":{"${offset}":{}}}`;
      await onlyMock(`{"method":"${GET}","match_conditions":${fields},"response":${fields}}`);
      const item = { serial: String(serial), offset: String(offset), priceByYear: { [offset]: {} } };
      expect((await shop.call(GET, item, ITEM)).response).toEqual(item);
      expect((await shop.call(GET, { ...item, serial: String(serial - 1n) }, ITEM)).code).toBe(12);
    }),
    { seed: 1, numRuns: 30, examples: [[[9007199254740993n, 1n]]] },
  );
});

test.each([
  [
    { count: 0, in_stock: false, displayName: "", colour: "COLOUR_UNSPECIFIED", serial: 0, tags: [], blob: "" },
    {},
    true,
  ],
  [{ limit: 0 }, {}, false],
  [{ limit: 0 }, { limit: 0 }, true],
  [{ limit: null }, {}, true],
  [{ team_id: 0 }, { userId: "u" }, false],
  [{ stock: 0 }, {}, false],
  [{ price: { cents: 0 } }, {}, false],
  [{ price: { cents: 0 } }, { price: {} }, true],
  [{ labels: { a: "" } }, {}, false],
  [{ weight: 0.1 }, { weight: 0.1 }, true],
  [{ count: "7", colour: 1 }, { count: 7, colour: "PURPLE" }, true],
  [{ blob: "_-8" }, { blob: "/+8=" }, true],
  [{ created_at: "2030-01-31T13:00:00+01:00" }, { createdAt: "2030-01-31T12:00:00Z" }, true],
  [{ shelf_life: "1.5s" }, { shelfLife: "1.500s" }, true],
  [{ mask: "display_name" }, { mask: "displayName" }, true],
  [{ extra: { aB: 1 } }, { extra: { a_b: 1 } }, false],
  [{ payload: { "@type": "shop.Money", currency: "" } }, { payload: { "@type": MONEY } }, true],
])("the condition %j against %j: %s", async (match_conditions, request, matches) => {
  await onlyMock({ match_conditions });
  expect((await shop.call(GET, request, ITEM)).code).toBe(matches ? 0 : 12);
});

test.each([
  [{ colour: "PURPEL" }, "/colour", "did you mean PURPLE?"],
  [{ count: "many" }, "/count", "count must be int32"],
  [{ count: 2 ** 31 }, "/count", "to 2147483647"],
  [{ count: 1.5 }, "/count", "whole number"],
  [{ serial: -1 }, "/serial", "from 0"],
  [{ weight: 1e39 }, "/weight", "fits a float"],
  [{ nosuch: 1 }, "/nosuch", 'shop.Item has no field "nosuch"'],
  [{ parts: [{ price: { cent: 1 } }] }, "/parts/0/price/cent", "did you mean cents?"],
  [{ display_name: "a", displayName: "b" }, "/displayName", "the same field"],
  [{ tags: "a" }, "/tags", "must be a list"],
  [{ tags: [null] }, "/tags/0", "must be a string"],
  [{ blob: "not base64!" }, "/blob", "base64"],
  [{ created_at: "2030-02-30T00:00:00Z" }, "/created_at", "a timestamp such as"],
  [{ shelf_life: 5 }, "/shelf_life", '"1.5s"'],
  [{ price_by_year: { soon: {} } }, "/price_by_year/soon", "int64"],
  [{ payload: { "@type": "shop.Nope", a: 1 } }, "/payload/@type", "No schema declares"],
  [{ payload: { cents: 1 } }, "/payload", '"@type"'],
])("%j is refused at creation, in a reply or a condition", async (fields, pointer, message) => {
  for (const key of ["response", "match_conditions"]) {
    const { body } = await shop.post("/mocks", { method: GET, [key]: fields });
    expect(body.error).toEqual({
      code: "invalid_mock",
      pointer: `/${key}${pointer}`,
      message: expect.stringContaining(message),
    });
  }
});

test.each([
  [{ response: { user_id: "u", team_id: 1 } }, "oneof owner"],
  [{ method: "/shop.Shop/Gett" }, "did you mean Get?"],
  [{ method: "/shop.Item/Get" }, "shop.Item is taken"],
  [{ kind: "bidi_stream" }, "is unary in its schema"],
  [{ stream: [] }, "give response, not stream"],
])("the mock %j is refused", async (fields, message) => {
  expect((await shop.post("/mocks", { method: GET, ...fields })).body.error.message).toContain(message);
});

test("a truncated message is refused, and unknown fields are logged", async () => {
  await onlyMock({});
  expect(await shop.call(GET, [0x0a, 5, 0x61], { codec: BYTES })).toMatchObject({
    code: 3,
    message: expect.stringContaining("not a valid shop.Item"),
  });
  expect((await shop.call(GET, [0x10, 1, 0xf8, 0x07, 1], { codec: BYTES })).code).toBe(0);
  expect((await lastEntry()).request).toEqual({ count: 1, $unknown: "+AcB" });
});

describe("the bytes on the wire are right for", () => {
  async function echo(source, message, bytes) {
    const workspace = await server.workspace();
    bodyOf(
      await workspace.post("/schemas", {
        files: { "a.proto": `${source}\nservice S { rpc constructor(M) returns (M); }` },
      }),
    );
    await workspace.mock({ method: "/S/constructor", match_conditions: message, response: message });
    const outcome = await workspace.call("/S/constructor", bytes, { codec: BYTES });
    expect(outcome).toMatchObject({ code: 0, response: Buffer.from(bytes) });
    expect((await lastEntry(workspace)).request).toEqual(message);
    return workspace;
  }

  test("proto2: required fields, presence, groups, unpacked lists and extensions", async () => {
    const source = `syntax = "proto2";
      message M { required int32 id = 1; optional int32 n = 2 [default = 5]; repeated int32 l = 3; optional group G = 4 { optional int32 x = 1; } extensions 10 to 20; }
      extend M { optional int32 more = 10; }`;
    const workspace = await echo(
      source,
      { id: 0, n: 0, l: [1, 2], g: { x: 1 }, "[more]": 1 },
      [8, 0, 16, 0, 24, 1, 24, 2, 35, 8, 1, 36, 80, 1],
    );
    expect((await workspace.post("/mocks", { method: "/S/constructor", response: {} })).body.error.message).toContain(
      "requires the field id",
    );
  });

  test.each(["2023", "2024"])("edition %s: explicit presence unless it is turned off", async (edition) => {
    const source = `edition = "${edition}"; ${edition === "2024" ? "option features.enforce_naming_style = STYLE_LEGACY;" : ""} message M { int32 a = 1; int32 b = 2 [features.field_presence = IMPLICIT]; repeated int32 l = 3; M d = 4 [features.message_encoding = DELIMITED]; }`;
    const workspace = await echo(source, { a: 0, l: [1, 2], d: {} }, [8, 0, 26, 2, 1, 2, 35, 36]);
    await workspace.mock({ method: "/S/constructor", match_conditions: { b: 0 }, response: { b: 0 }, priority: 2 });
    expect((await workspace.call("/S/constructor", [], { codec: BYTES })).response).toHaveLength(0);
  });

  test("fields named __proto__, constructor and toJSON", async () => {
    const source = `syntax = "proto3"; message M { int32 __proto__ = 1; oneof prototype { int32 constructor = 2; } map<string, int32> toJSON = 3; }`;
    const message = JSON.parse('{"__proto__":1,"constructor":2,"toJSON":{"__proto__":3}}');
    await echo(source, message, [8, 1, 16, 2, 26, 13, 10, 9, ...Buffer.from("__proto__"), 16, 3]);
  });
});
