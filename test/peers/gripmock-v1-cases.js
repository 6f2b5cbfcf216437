// GripMock 1. The answers come from its documentation and source, not from running it.
import { CHAT, call, fails, hit, LIST, miss, named, replies, UPLOAD, wins } from "./cases.js";

const says = (name) => ({ data: { display_name: name } });
const stub = (input, output = says("hit"), method = "Get") => ({ service: "Shop", method, input, output });
const ANY = { contains: {} };
const counts = (...numbers) => numbers.map((count) => ({ count }));
const role = (value) => ({ metadata: { "x-role": value } });

export const GRIPMOCK_V1_CASES = [
  {
    name: "equals allows no other field",
    stubs: stub({ equals: { display_name: "Pen", price: { cents: 5 } } }),
    calls: [
      hit({ displayName: "Pen", price: { cents: "5" } }),
      miss({ displayName: "Pen", price: { cents: "5" }, count: 1 }),
      miss({ displayName: "Pen", price: { cents: "5", currency: "EUR" } }),
    ],
  },
  {
    name: "equals of nothing is for an empty request",
    stubs: stub({ equals: {} }),
    calls: [hit({}), miss({ count: 1 })],
  },
  { name: "contains of nothing is for any request", stubs: stub(ANY), calls: [hit({}), hit({ count: 1 })] },
  {
    name: "a zero never matches",
    stubs: stub({ contains: { count: 0 } }),
    warnings: ["/input/contains/count"],
    calls: [miss({}), miss({ count: 1 })],
  },
  {
    name: "an enum is its number",
    stubs: stub({ equals: { colour: 2 } }),
    calls: [hit({ colour: "GREEN" }), miss({ colour: "PURPLE" })],
  },
  {
    name: "a wrapper and a Timestamp as their raw fields",
    stubs: stub({ equals: { stock: { value: 3 }, created_at: { seconds: 60 } } }),
    calls: [
      hit({ stock: "3", createdAt: "1970-01-01T00:01:00Z" }),
      miss({ stock: "4", createdAt: "1970-01-01T00:01:00Z" }),
    ],
  },
  {
    name: "equals keeps a list's order",
    stubs: stub({ equals: { tags: ["a", "b"] } }),
    calls: [hit({ tags: ["a", "b"] }), miss({ tags: ["b", "a"] })],
  },
  {
    name: "equals_unordered",
    stubs: stub({ equals_unordered: { tags: ["a", "b"] } }),
    calls: [hit({ tags: ["b", "a"] }), miss({ tags: ["b", "a", "a"] }), miss({ tags: ["a", "b"], count: 1 })],
  },
  {
    name: "contains is a subset, and no substring",
    stubs: stub({ contains: { price: { currency: "EU" } } }),
    calls: [hit({ price: { currency: "EU", cents: "1" }, count: 1 }), miss({ price: { currency: "EUR" } })],
  },
  {
    name: "contains takes the start of a list",
    stubs: stub({ contains: { parts: [{ serial: 7, colour: 2 }] } }),
    calls: [
      hit({ parts: [{ serial: "7", colour: "GREEN", count: 1 }, {}] }),
      miss({ parts: [{}, { serial: "7", colour: "GREEN" }] }),
    ],
  },
  {
    name: "matches finds a pattern anywhere, also at the start of a list",
    stubs: stub({ matches: { display_name: "e", tags: ["^a"] } }),
    calls: [
      hit({ displayName: "Pen", tags: ["a1", "b"] }),
      miss({ displayName: "Pen", tags: ["b", "a1"] }),
      miss({ displayName: "Ink", tags: ["a"] }),
    ],
  },
  {
    name: "matches does not see an unset field",
    stubs: stub({ matches: { display_name: ".*" } }),
    calls: [hit(named("Pen")), miss({})],
  },
  {
    name: "any one rule is enough",
    stubs: stub({ equals: { count: 1 }, matches: { display_name: "^P" }, contains: null }),
    calls: [hit({ count: 1 }), hit(named("Pen")), miss({ count: 2 })],
  },
  {
    name: "the first stub wins, however little it says",
    stubs: [stub(ANY, says("first")), stub({ equals: { count: 1 } }, says("second"))],
    calls: [wins("first", { count: 1 })],
  },
  {
    name: "contains is a substring in headers",
    stubs: stub({ ...ANY, headers: { contains: { "x-role": "d.m" } } }),
    calls: [hit({}, role("ad.min")), miss({}, role("adam")), miss({})],
  },
  {
    name: "headers with matches",
    stubs: stub({ ...ANY, headers: { matches: { "x-role": "^a" } } }),
    calls: [hit({}, role("admin")), miss({}, role("staff"))],
  },
  {
    name: "errors",
    stubs: [stub({ equals: { count: 1 } }, { error: "No pen", code: 5 }), stub(ANY, { error: "Stop" })],
    calls: [call({ count: 1 }, fails(5, "No pen")), call({}, fails(10, "Stop"))],
  },
  {
    name: "headers in a reply, and braces that are no template",
    stubs: stub(ANY, { ...says("{{uuid}}"), headers: { "x-from": "stub" } }),
    calls: [call({}, { ...replies(named("{{uuid}}")), headers: { "x-from": ["stub"] } })],
  },
  {
    name: "stray keys are ignored",
    stubs: { ...stub(ANY, { ...says("hit"), return_code: 5 }), description: "A note" },
    warnings: ["/output/return_code"],
    calls: [hit({})],
  },
  { name: "a server stream has one message", stubs: stub(ANY, says("hit"), "List"), calls: [hit({}, LIST)] },
  {
    name: "every message of a client stream must match",
    stubs: stub({ equals: { count: 1 } }, says("hit"), "Upload"),
    calls: [hit(counts(1, 1), UPLOAD), miss(counts(1, 2), UPLOAD)],
  },
  {
    name: "each message of a bidirectional call finds its stub",
    stubs: [1, 2].map((count) => stub({ equals: { count } }, { data: { count: count * 10 } }, "Chat")),
    calls: [call(counts(2, 1), replies(...counts(20, 10)), CHAT)],
  },
];
