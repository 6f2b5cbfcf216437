// Stored mocks must go on working. The expected values of the first two tables are what version 0.1.0 gave.
import { expect, test } from "vitest";
import { evaluating } from "./evaluating.js";

const { typed, untyped } = evaluating();
const STRUCT = { n: 1, id: "1", tags: ["a", "b"], none: null };
const MESSAGE = {
  small: 3,
  blob: "YWJj",
  colour: "RED",
  at: "2030-01-31T12:00:00Z",
  ttl: "1.500s",
  m: { 1: "one" },
  sub: { name: "s" },
  any: { "@type": "type.googleapis.com/kinds.Sub", item_count: 4 },
};

test.each([
  ["[request.n + 1, 7 / 2, request.n / 2, 5.5 % 2]", [2, 3, 0.5, 1.5]],
  ["{'1': 'one'}[request.n]", "one"],
  ["{1: 'one'}[request.id]", "one"],
  ["{request.n: 'a', 1.5: 'b', null: 'c'}", { 1: "a", 1.5: "b", null: "c" }],
  ["{'a': 1, 'a': 2}", { a: 2 }],
  ["{'b': 1, '2': 1, '1': 1}.map(k, k)", ["1", "2", "b"]],
  ["request.tags[request.n]", "b"],
  ["[has(request.none), 'none' in request, has(request.n.a)]", [true, true, false]],
  ["request.nope == 1 || true", true],
  ["[int(''), int('+5'), double('0x10'), string(1e21), string(1.0 / 0.0)]", [0, 5, 16, "1e+21", "+Inf"]],
  ["string(timestamp(0))", "1970-01-01T00:00:00.000Z"],
  ["timestamp('Mon, 21 Dec 2026 03:53:31 GMT')", "2026-12-21T03:53:31.000Z"],
  ["timestamp('2030-01-31 12:00:00Z')", "2030-01-31T12:00:00.000Z"],
  ["cel.bind(d, duration('1.5s'), [d, d.getMilliseconds(), d.seconds])", ["1.5s", 1500, 1]],
  ["['abc'.replace('', '-'), 'a,b,c'.split(',', 2), 'abc'.indexOf('', 9)]", ["a-b-c", ["a", "b,c"], 9]],
  [
    "[b'ab'.hex(), b'ab'.base64(), b'ab'.string(), b'ab'.at(0), bytes('{\"a\": 1}').json().a]",
    ["6162", "YWI=", "ab", 97, 1],
  ],
  ["matches(request.id, '^1$')", true],
  ["['a'].map(strings, strings.upper())", ["A"]],
  ["request.tags.startsWith(1) || true", true],
  ["type(timestamp(0)) == google.protobuf.Timestamp", true],
])("%s keeps its result", async (source, expected) => expect(await untyped(source, STRUCT)).toEqual(expected));

test.each([
  ["request.sub", { name: "s", item_count: 0 }],
  ["[size(request.sub), 'item_count' in request.sub, 'next' in request.sub]", [2, true, false]],
  ["request.small - 5", -2],
  ["[request.colour + request.colour, size(request.colour), request.colour < 'S']", ["REDRED", 3, true]],
  ["[string(request.blob), 'x' + request.blob, request.blob.substring(1)]", ["YWJj", "xYWJj", "WJj"]],
  [
    "[request.at, string(request.at), request.at.split('T')[0], size(request.at)]",
    ["2030-01-31T12:00:00Z", "2030-01-31T12:00:00Z", "2030-01-31", 20],
  ],
  ["[request.ttl, duration(request.ttl), request.ttl + '!']", ["1.500s", "1.5s", "1.500s!"]],
  ["[request.m['1'], request.m.map(k, k), request.m.map(k, k + '!')]", ["one", ["1"], ["1!"]]],
  ["request.any", { "@type": "type.googleapis.com/kinds.Sub", item_count: 4 }],
  ["request.n == 'x'", false],
  ["request.sub != null", true],
])("with a schema, %s keeps its result", async (source, expected) =>
  expect(await typed(source, MESSAGE)).toEqual(expected),
);

test.each([
  ["size(request.blob)", 3],
  ["bytes(request.blob)", "YWJj"],
  ["request.ttl + request.ttl", "3s"],
  ["request.ttl < '10s' && request.ttl > '900ms'", true],
  ["[type(1), type(request.colour), type(request.at)]", ["int", "int", "google.protobuf.Timestamp"]],
  ["{1: 'a'}.map(k, k)", [1]],
  ["{'constructor': 1}.constructor", 1],
  ["['😀a'.indexOf('a'), '😀a'.substring(1), '😀a'.split('')]", [1, "a", ["😀", "a"]]],
  ["'ÅA'.lowerAscii()", "Åa"],
  ["b'é'.hex()", "c3a9"],
  ["int(1e19)", { error: expect.stringContaining("overflow") }],
  ["timestamp('2040-02-30T00:00:00Z')", { error: expect.stringContaining("not a timestamp") }],
  ["{[1]: 1}", { error: expect.stringContaining("key cannot be") }],
])("%s, which version 0.1.0 had wrong, is as CEL says", async (source, expected) =>
  expect(await typed(source, MESSAGE)).toEqual(expected),
);
