// GripMock 3. The answers come from its documentation and source, not from running it.
import { CHAT, call, fails, hit, idOf, LIST, miss, named, replies, timesOut, UPLOAD, wins } from "./cases.js";
import { GRIPMOCK_EFFECT_CASES } from "./gripmock-effect-cases.js";
import { GRIPMOCK_TEMPLATE_CASES } from "./gripmock-template-cases.js";

const says = (name) => ({ data: { display_name: name } });
const stub = (keys, output = says("hit")) => ({ service: "shop.Shop", method: "Get", ...keys, output });
const input = (block, output) => stub({ input: block }, output);
const headers = (block) => stub({ headers: block, input: {} });
const always = (output) => input({}, output);
const counting = (count, output) => input({ equals: { count } }, output);
const counts = (...numbers) => numbers.map((count) => ({ count }));
const equalling = (...numbers) => counts(...numbers).map((equals) => ({ equals }));
const role = (value) => ({ metadata: { "x-role": value } });
const price = (currency, cents = "0") => ({ price: { currency, cents } });

const MONEY = { "@type": "type.googleapis.com/shop.Money", currency: "EUR" };

const MATCHERS = [
  {
    name: "equals allows other fields at the top",
    stubs: input({ equals: { display_name: "Pen", count: 2 } }),
    calls: [
      hit({ displayName: "Pen", count: 2, inStock: true }),
      miss({ displayName: "Pen" }),
      miss({ displayName: "pen", count: 2 }),
    ],
  },
  {
    name: "equals takes camelCase",
    stubs: input({ equals: { displayName: "Pen" } }),
    calls: [hit(named("Pen")), miss({})],
  },
  {
    name: "equals compares a nested message whole",
    stubs: input({ equals: price("EUR", 0) }),
    calls: [hit(price("EUR")), miss(price("EUR", "5")), miss({})],
  },
  {
    name: "equals sees an unset scalar as its zero, even an optional one",
    stubs: input({ equals: { count: 0, limit: 0, user_id: "" } }),
    calls: [hit({}), hit({ limit: 0 }), miss({ limit: 1 }), miss({ userId: "u" })],
  },
  {
    name: "equals with an enum, bytes and a long integer",
    stubs:
      "{service: shop.Shop, method: Get, input: {equals: {colour: GREEN, blob: AAEC, serial: 9007199254740993}}, output: {data: {display_name: hit}}}",
    calls: [
      hit({ colour: "GREEN", blob: "AAEC", serial: "9007199254740993" }),
      miss({ colour: "GREEN", blob: "AAEC", serial: "9007199254740992" }),
    ],
  },
  {
    name: "equals keeps a list's order",
    stubs: input({ equals: { tags: ["a", "b"] } }),
    calls: [hit({ tags: ["a", "b"] }), miss({ tags: ["b", "a"] })],
  },
  {
    name: "ignoreArrayOrder",
    stubs: input({ equals: { tags: ["a", "b"] }, ignoreArrayOrder: true }),
    calls: [hit({ tags: ["b", "a"] }), miss({ tags: ["b", "a", "c"] }), miss({ tags: ["a", "a"] })],
  },
  {
    name: "a Timestamp, a Duration and a wrapper as their raw fields",
    stubs: input({
      equals: {
        created_at: { seconds: 60, nanos: 0 },
        shelf_life: { seconds: 1, nanos: 500_000_000 },
        stock: { value: 3 },
      },
    }),
    calls: [
      hit({ createdAt: "1970-01-01T00:01:00Z", shelfLife: "1.5s", stock: "3" }),
      miss({ createdAt: "1970-01-01T00:01:01Z", shelfLife: "1.5s", stock: "3" }),
    ],
  },
  {
    name: "a Struct as its raw fields",
    stubs: input({ contains: { extra: { fields: { id: { string_value: "a" } } } } }),
    calls: [hit({ extra: { id: "a", n: 1 } }), miss({ extra: { id: "b" } })],
  },
  {
    name: "a FieldMask, a Value and an Any as their raw fields",
    stubs: input({
      contains: {
        mask: { paths: ["display_name"] },
        anything: { number_value: 2 },
        payload: { type_url: "type.googleapis.com/shop.Money" },
      },
    }),
    calls: [
      hit({ mask: "count,displayName", anything: 2, payload: MONEY }),
      miss({ mask: "count", anything: 2, payload: MONEY }),
      miss({ mask: "displayName", anything: 3, payload: MONEY }),
      miss({ mask: "displayName", anything: 2 }),
    ],
  },
  {
    name: "contains with a Timestamp's seconds alone",
    stubs: input({ contains: { created_at: { seconds: 60 } } }),
    calls: [hit({ createdAt: "1970-01-01T00:01:00.500Z" }), miss({ createdAt: "1970-01-01T00:01:01Z" })],
  },
  {
    name: "a pattern for a number, in an alternative and in a list",
    stubs: input({ anyOf: [{ matches: { count: "^1" } }, { matches: { parts: [{ count: "^2" }] } }] }),
    calls: [hit({ count: 10 }), hit({ parts: counts(20) }), miss({ count: 20, parts: counts(10) })],
  },
  {
    name: "contains is a subset at any depth, and no substring",
    stubs: input({ contains: { price: { currency: "EU" }, labels: { a: "b" } } }),
    calls: [hit({ ...price("EU", "5"), labels: { a: "b", c: "d" } }), miss({ ...price("EUR"), labels: { a: "b" } })],
  },
  {
    name: "contains takes a list's items in any order",
    stubs: input({ contains: { tags: ["a", "b"] } }),
    calls: [hit({ tags: ["c", "b", "a"] }), miss({ tags: ["a", "c"] })],
  },
  {
    name: "matches finds a pattern anywhere",
    stubs: input({ matches: { display_name: "e.$", price: { currency: "^E" } } }),
    calls: [
      hit({ displayName: "Pen", ...price("EUR") }),
      miss({ displayName: "Pens", ...price("EUR") }),
      miss(named("Pen")),
    ],
  },
  {
    name: "matches reads numbers as text",
    stubs: input({ matches: { count: "^4\\d$", serial: "^7", limit: "1" } }),
    calls: [
      hit({ count: 42, serial: "70", limit: 10 }),
      miss({ count: 420, serial: "70", limit: 10 }),
      miss({ count: 42, serial: "70", limit: 2 }),
    ],
  },
  {
    name: "matches needs a list of the same length",
    stubs: input({ matches: { tags: ["^a", "^b"] } }),
    calls: [hit({ tags: ["b1", "a1"] }), miss({ tags: ["a1", "b1", "c1"] })],
  },
  {
    name: "glob",
    stubs: input({ glob: { display_name: "docs/*.[ch]?" } }),
    calls: [hit(named("docs/a.cc")), miss(named("docs/a/b.cc")), miss(named("docs/a-cc")), miss(named("docs/a.c"))],
  },
  {
    name: "all rules must hold",
    stubs: input({ equals: { count: 1 }, matches: { display_name: "^P" }, glob: { display_name: "*n" } }),
    calls: [hit({ count: 1, displayName: "Pen" }), miss({ count: 1, displayName: "Pet" }), miss(named("Pen"))],
  },
  {
    name: "anyOf, beside other rules",
    stubs: input({
      equals: { in_stock: true },
      anyOf: [{ equals: { count: 1 } }, { matches: { display_name: "^P" } }],
    }),
    calls: [
      hit({ inStock: true, count: 1 }),
      hit({ inStock: true, displayName: "Pen" }),
      miss({ inStock: true }),
      miss({ count: 1 }),
    ],
  },
  { name: "a service without its package", stubs: stub({ service: "Shop", input: {} }), calls: [hit({ count: 1 })] },
  {
    name: "headers with equals",
    stubs: headers({ equals: { "x-role": "admin" } }),
    calls: [hit({}, role("admin")), miss({}, role("admins")), miss({})],
  },
  {
    name: "headers with matches, glob and anyOf",
    stubs: headers({ anyOf: [{ matches: { "x-role": "^adm" } }, { glob: { "x-role": "r??t" } }] }),
    calls: [hit({}, role("admin")), hit({}, role("root")), miss({}, role("roots"))],
  },
  {
    name: "a header that repeats",
    stubs: headers({ equals: { "x-role": "a;b" } }),
    calls: [hit({}, role(["a", "b"])), miss({}, role("a"))],
  },
];

const RANKING = [
  {
    name: "more fields beat a higher priority",
    stubs: [counting(1, says("exact")), stub({ priority: 1000, input: {} }, says("any"))],
    calls: [wins("exact", { count: 1 }), wins("any", { count: 2 })],
  },
  {
    name: "priority decides between as many fields",
    stubs: [
      stub({ priority: 2, input: { equals: { count: 1 } } }, says("high")),
      stub({ priority: 1, input: { equals: { count: 1 } } }, says("low")),
    ],
    calls: [wins("high", { count: 1 })],
  },
  {
    name: "a key counts only if the request sets its field",
    stubs: [
      input({ matches: { display_name: ".*" } }, says("named")),
      stub({ priority: 9999, input: {} }, says("any")),
    ],
    calls: [wins("named", named("Pen")), wins("any", {})],
  },
  {
    name: "priority beats metadata, and metadata beats none",
    stubs: [
      stub({ priority: 1, headers: { equals: { "x-role": "root" } } }, says("high")),
      stub({ headers: { matches: { "x-role": "." } } }, says("role")),
      always(says("any")),
    ],
    calls: [wins("high", {}, role("root")), wins("role", {}, role("guest")), wins("any", {})],
  },
  {
    name: "of equals, the lowest id wins",
    stubs: [2, 1, 3].map((number) => stub({ id: idOf(number), input: { equals: { count: 1 } } }, says(`${number}`))),
    calls: [wins("1", { count: 1 })],
  },
  {
    name: "an order that depends on the call is reported",
    stubs: [input({ matches: { display_name: "P" } }), input({ matches: { display_name: "n" } })],
    warnings: ["/1"],
    calls: [hit(named("Pen"))],
  },
  {
    name: "times",
    stubs: [
      stub({ priority: 1, options: { times: 2 }, input: {} }, says("first")),
      stub({ options: { times: 0 }, input: {} }, says("then")),
    ],
    calls: ["first", "first", "then", "then"].map((name) => wins(name, {})),
  },
];

const STREAMS = [
  {
    name: "a server stream",
    stubs: stub({ method: "List", input: { equals: { count: 1 } } }, { stream: counts(1, 2), delay: "1ms" }),
    calls: [call({ count: 1 }, replies(...counts(1, 2)), LIST), miss({}, LIST)],
  },
  { name: "data on a server stream", stubs: stub({ method: "List", input: {} }), calls: [hit({}, LIST)] },
  {
    name: "a server stream that ends in an error",
    stubs: stub({ method: "List", input: {} }, { stream: counts(1), error: "Dry", code: 14 }),
    calls: [call({}, { ...replies({ count: 1 }), ...fails(14, "Dry") }, LIST)],
  },
  {
    name: "an item's own settings",
    stubs: stub(
      { method: "List", input: {} },
      { stream: [{ count: 1, _gripmock: { delay: "1ms" } }, { _gripmock: { error: "Torn", code: 15 } }, { count: 3 }] },
    ),
    calls: [call({}, { ...replies({ count: 1 }), ...fails(15, "Torn") }, LIST)],
  },
  {
    name: "inputs are a client stream's messages, in order",
    stubs: stub({ method: "Upload", inputs: equalling(1, 2) }),
    calls: [hit(counts(1, 2), UPLOAD), miss(counts(2, 1), UPLOAD), miss(counts(1, 2, 3), UPLOAD)],
  },
  {
    name: "one entry of inputs is for every message",
    stubs: stub({ method: "Upload", inputs: equalling(1) }),
    calls: [hit(counts(1, 1), UPLOAD), miss(counts(1, 2), UPLOAD)],
  },
  {
    name: "input is for any message of a client stream",
    stubs: stub({ method: "Upload", input: { equals: { count: 1 } } }),
    calls: [hit(counts(2, 1, 3), UPLOAD), miss(counts(2), UPLOAD)],
  },
  {
    name: "a conversation, whose last input gets the remaining replies",
    stubs: stub({ method: "Chat", inputs: equalling(1, 2) }, { stream: counts(10, 20, 30) }),
    calls: [call(counts(1, 2), replies(...counts(10, 20, 30)), CHAT), miss(counts(3), CHAT)],
  },
  {
    name: "a conversation takes its inputs in any order, and ends with them",
    stubs: stub({ method: "Chat", inputs: equalling(1, 2) }, { stream: counts(10, 20) }),
    calls: [call(counts(2, 1), replies(...counts(10, 20)), CHAT), miss(counts(1, 2, 1), CHAT)],
  },
  {
    name: "conversations that begin alike part later",
    stubs: [2, 3].map((last) => stub({ method: "Chat", inputs: equalling(1, last) }, { stream: counts(10, last) })),
    calls: [2, 3].map((last) => call(counts(1, last), replies(...counts(10, last)), CHAT)),
  },
  {
    name: "an empty stream that ends in an error",
    stubs: stub({ method: "List", input: {} }, { stream: [], error: "Dry", code: 14 }),
    calls: [call({}, fails(14, "Dry"), LIST)],
  },
  {
    name: "patterns for numbers in several inputs",
    stubs: stub({ method: "Upload", inputs: ["^1", "^2"].map((count) => ({ matches: { count } })) }),
    calls: [hit(counts(10, 20), UPLOAD), miss(counts(20, 10), UPLOAD), miss(counts(10), UPLOAD)],
  },
  {
    name: "each message of a bidirectional call finds its stub",
    stubs: [1, 2].map((count) =>
      stub({ method: "Chat", input: { equals: { count } } }, { data: { count: count * 10 } }),
    ),
    calls: [call(counts(2, 1), replies(...counts(20, 10)), CHAT)],
  },
];

const REPLIES = [
  {
    name: "errors",
    stubs: [
      counting(1, { error: "No pen", code: 5 }),
      counting(2, { error: "Stop" }),
      counting(3, { code: 7 }),
      counting(4, { error: "Unsent", code: 0, ...says("fine") }),
    ],
    calls: [
      call({ count: 1 }, fails(5, "No pen")),
      call({ count: 2 }, fails(10, "Stop")),
      call({ count: 3 }, fails(7)),
      wins("fine", { count: 4 }),
    ],
  },
  {
    name: "an error's details",
    stubs: always({
      error: "Bad",
      code: 3,
      details: [{ type: "type.googleapis.com/google.rpc.ErrorInfo", reason: "SOLD_OUT" }],
    }),
    calls: [call({}, { ...fails(3, "Bad"), statusBytes: /type\.googleapis\.com\/google\.rpc\.ErrorInfo.+SOLD_OUT/s })],
  },
  {
    name: "headers and trailers, without those of the transport",
    stubs: always({
      ...says("hit"),
      headers: { "x-from": "stub", "content-type": "text/plain" },
      trailers: { "x-cost": "3", "grpc-status": "5" },
    }),
    calls: [call({}, { ...replies(named("hit")), headers: { "x-from": ["stub"] }, trailers: { "x-cost": ["3"] } })],
  },
  { name: "a long delay", stubs: always({ ...says("late"), delay: "0m20.5s" }), calls: [timesOut()] },
  { name: "a bare delay is in nanoseconds", stubs: always({ ...says("hit"), delay: 3_600_000 }), calls: [hit({})] },
];

const LENIENCE = [
  {
    name: "keys in any case, nulls and notes",
    stubs: {
      Service: "Shop",
      METHOD: "Get",
      $schema: "s",
      comment: "c",
      headers: null,
      Output: { Data: named("hit") },
    },
    calls: [hit({})],
  },
  {
    name: "a stray key is ignored",
    stubs: stub({ enabled: false, input: { equals: { count: 1 }, exact: true } }, { ...says("hit"), status: 5 }),
    warnings: ["/enabled", "/input/exact", "/output/status"],
    calls: [hit({ count: 1 })],
  },
  {
    name: "a later stub with the same id replaces the first",
    stubs: [stub({ id: idOf(1), priority: 9 }, says("old")), stub({ id: idOf(1) }, says("new"))],
    warnings: ["/0/id"],
    calls: [wins("new", {})],
  },
  {
    name: "an unknown service leaves the method's name",
    stubs: stub({ service: "Store" }),
    warnings: ["/service"],
    calls: [hit({})],
  },
  {
    name: "spellings that GripMock never matched",
    stubs: input({ equals: { price: { currency: "EUR" }, colour: 2 }, contains: { displayName: "Pen" } }),
    warnings: ["/input/equals/price", "/input/equals/colour", "/input/contains/displayName"],
    calls: [hit({ ...price("EUR"), colour: "GREEN", displayName: "Pen" })],
  },
];

export const GRIPMOCK_CASES = [
  ...MATCHERS,
  ...RANKING,
  ...STREAMS,
  ...REPLIES,
  ...LENIENCE,
  ...GRIPMOCK_EFFECT_CASES,
  ...GRIPMOCK_TEMPLATE_CASES,
];
