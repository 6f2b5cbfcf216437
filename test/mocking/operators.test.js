import { beforeAll, describe, expect, test } from "vitest";
import { sharedServer } from "../support/server.js";
import { ITEM, shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const M = "/a.S/M";
const GET = "/shop.Shop/Get";
const ABSENT = Symbol("absent");
let workspace;
beforeAll(async () => {
  workspace = await shopWorkspace(server);
});

async function check(mock, yes, no, call) {
  await workspace.delete("/mocks");
  await workspace.mock(mock);
  const codes = async (values) => Promise.all(values.map(async (value) => (await call(value)).code));
  expect({ yes: await codes(yes), no: await codes(no) }).toEqual({ yes: yes.map(() => 0), no: no.map(() => 12) });
}

test.each([
  [{ $eq: { a: 1 } }, [{ a: 1 }], [{ a: 1, b: 2 }, ABSENT]],
  [{ $eq: { $ref: "x" } }, [{ $ref: "x" }], [{}]],
  [{ $ne: 1 }, [2, "1", ABSENT], [1]],
  [{ $gt: 1, $lte: 3 }, [1.5, 3], [1, 4, "2", null, ABSENT]],
  [{ $gte: "b", $lt: "d" }, ["b", "cz"], ["a", "d", 5]],
  [{ $in: [1, "a", null, [2]] }, [1, "a", null, [2]], ["1", 2, ABSENT]],
  [{ $nin: [1] }, [2, ABSENT], [1]],
  [{ $exists: true }, [0, null], [ABSENT]],
  [{ $exists: false }, [ABSENT], [null]],
  [{ inner: { $exists: false } }, [{}, ABSENT], [{ inner: 1 }]],
  [{ $regex: "^u-\\d+$" }, ["u-12"], ["u-", "xu-1", 12]],
  [{ $regex: "(?i)OSLO" }, ["in oslo"], ["rome"]],
  [{ $contains: "ell" }, ["hello", ["a", "ell"]], ["help", ["hello"]]],
  [{ $contains: { id: { $gt: 1 } } }, [[{ id: 1 }, { id: 2, x: 0 }]], [[{ id: 1 }], { id: 2 }]],
  [{ $all: [1, { a: 1 }] }, [[{ a: 1, b: 2 }, 3, 1]], [[1], 1]],
  [{ $size: 2 }, [[0, 0], "é😀", { a: 1, b: 1 }], [[0], 2, ABSENT]],
  [{ $size: { $gte: 1 } }, [[0]], [[]]],
  [{ $not: { $regex: "a" } }, ["b", ABSENT], ["a"]],
  [{ $and: [{ $gt: 1 }, { $ne: 3 }] }, [2], [1, 3]],
  [
    { $or: [{ a: 1 }, { b: 1 }], c: 1 },
    [
      { a: 1, c: 1 },
      { b: 1, c: 1 },
    ],
    [{ a: 1 }, { c: 1 }],
  ],
])("%j", (v, yes, no) =>
  check({ method: M, match_conditions: { v } }, yes, no, (value) =>
    workspace.call(M, value === ABSENT ? {} : { v: value }),
  ),
);

test.each([
  [{ $regex: "^Bearer " }, ["Bearer x", ["a", "Bearer y"]], ["Basic x", []]],
  [{ $ne: "a" }, ["b", []], ["a", ["b", "a"]]],
  [{ $gte: 10 }, ["10", "100"], ["9", "ten"]],
  [{ $in: [1, "b"] }, ["1", ["a", "b"]], ["a"]],
  [{ $contains: "dm" }, ["admin"], ["user"]],
  [{ $all: ["a"], $size: 1 }, ["a"], [["a", "b"]]],
])("over metadata, %j", (v, yes, no) =>
  check({ method: M, match_metadata: { v } }, yes, no, (value) => workspace.call(M, {}, { metadata: { v: value } })),
);

test.each([
  [
    { serial: { $gt: "9007199254740992" } },
    [{ serial: "9007199254740993" }, { serial: "10000000000000000000" }],
    [{ serial: "9007199254740992" }, {}],
  ],
  [{ count: { $lt: 1 } }, [{}], [{ count: 1 }]],
  [
    { createdAt: { $gt: "2030-01-01T00:00:00Z" } },
    [{ createdAt: "2030-01-01T00:00:00.000000001Z" }],
    [{ createdAt: "2030-01-01T00:00:00Z" }, {}],
  ],
  [
    { shelf_life: { $lt: "10s", $gt: "-0.2s" } },
    [{ shelfLife: "9.5s" }, { shelfLife: "-0.1s" }],
    [{ shelfLife: "100s" }, { shelfLife: "-0.5s" }],
  ],
  [{ colour: { $in: [1, "GREEN"] } }, [{ colour: "PURPLE" }], [{}]],
  [
    { display_name: { $exists: false }, limit: { $exists: true } },
    [{ limit: 0 }],
    [{}, { limit: 0, displayName: "a" }],
  ],
  [
    { parts: { $contains: { inStock: false } }, tags: { $size: 0 } },
    [{ parts: [{}] }],
    [{ parts: [{ inStock: true }] }],
  ],
])("with a schema, %j", (match_conditions, yes, no) =>
  check({ method: GET, match_conditions }, yes, no, (request) => workspace.call(GET, request, ITEM)),
);

describe("match_expr", () => {
  test.each([
    ["request.a + 1 > request.b", [{ a: 1, b: 1 }], [{ a: 1, b: 2 }, {}]],
    ["request.n == 2 && request.n % 2 == 0 && request.n in [1, 2]", [{ n: 2 }], [{ n: 1 }]],
    [
      "request.items.exists(i, i.name.matches('^a+$'))",
      [{ items: [{}, { name: "aa" }] }],
      [{ items: [{ name: "b" }] }],
    ],
    ["has(request.constructor) && !has(request.toString)", [{ constructor: 1 }], [{}]],
    [
      "size(requests) == 1 && metadata['workspace-id'].startsWith('ws-') && now > timestamp('2020-01-01T00:00:00Z')",
      [{}],
      [],
    ],
    ["request.ok", [{ ok: true }], [{ ok: "yes" }]],
  ])("%s", (match_expr, yes, no) => check({ method: M, match_expr }, yes, no, (request) => workspace.call(M, request)));

  test.each([
    ["request.count == 0 && request.displayName == '' && !has(request.count)", [{}], [{ count: 1 }]],
    ["request.serial - 1 == 9007199254740992", [{ serial: "9007199254740993" }], [{ serial: "9007199254740992" }]],
    [
      "request.parts.all(p, p.inStock) && request.colour == 'GREEN'",
      [{ parts: [{ inStock: true }], colour: "GREEN" }],
      [{ parts: [{}], colour: "GREEN" }],
    ],
  ])("with a schema, %s", (match_expr, yes, no) =>
    check({ method: GET, match_expr }, yes, no, (request) => workspace.call(GET, request, ITEM)),
  );
});

test.each([
  [{ match_conditions: { a: { $regx: "a" } } }, "did you mean $regex?"],
  [{ match_conditions: { a: { $regex: "(?=a)" } } }, "RE2"],
  [{ match_conditions: { a: { $regex: "\\pL{1000}".repeat(10) } } }, "repeats too much"],
  [{ match_conditions: { a: { $in: 1 } } }, "takes a list"],
  [{ match_conditions: { $or: [] } }, "not empty"],
  [{ match_conditions: { a: { $gt: true } } }, "has an order"],
  [{ match_conditions: { a: { $size: "big" } } }, "takes a count"],
  [{ match_conditions: { a: { $exists: 1 } } }, "true or false"],
  [{ method: GET, match_conditions: { count: { $regex: "1" } } }, "text"],
  [{ method: GET, match_conditions: { colour: { $gt: 1 } } }, "have an order"],
  [{ method: GET, match_conditions: { count: { $contains: 1 } } }, "not a list"],
  [{ match_expr: "request.a ==" }, "at character 13"],
  [{ match_expr: "process.exit(1)" }, "process"],
  [{ match_expr: "_read(true)" }, "_read"],
  [{ match_expr: "1 + 1" }, "true or false"],
  [{ match_expr: "random() < 0.5" }, "use probability"],
  [{ match_expr: "request.a.matches('(')" }, "RE2"],
  [{ method: GET, match_expr: "request.parts.exists(p, p.cont > 1)" }, "did you mean count?"],
])("%j is refused", async (mock, message) => {
  const { status, body } = await workspace.post("/mocks", { method: M, ...mock });
  expect({ status, message: body.error?.message }).toEqual({ status: 400, message: expect.stringContaining(message) });
});
