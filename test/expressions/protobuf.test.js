import { describe, expect, test } from "vitest";
import { evaluating } from "./evaluating.js";

const { typed, echo, post } = evaluating();

const FULL = {
  n: 2,
  huge: "18446744073709551615",
  small: 3,
  text: "a",
  blob: "YWJj",
  other_blob: "YQ==",
  colour: "RED",
  sub: { name: "s", item_count: 1 },
  opt: 0,
  word: "w",
  at: "2030-01-31T12:00:00.123456789Z",
  ttl: "10s",
  wrapped: "0",
  wrapped_blob: "YQ==",
  extra: { a: 1, none: null },
  value: "v",
  values: [1, "x"],
  any: { "@type": "type.googleapis.com/kinds.Sub", item_count: 4 },
  m: { 1: "one", "-2": "minus two" },
  by_flag: { true: 1 },
  by_id: { "18446744073709551615": "BLUE" },
  subs: { a: { item_count: 5 } },
  numbers: [3, 1, 2],
  colours: ["BLUE", "RED"],
  blobs: ["YQ==", "/w=="],
  times: ["2030-01-31T12:00:00.500Z", "2030-01-31T12:00:00Z"],
  waits: ["10s", "9s"],
  parts: [{}, { next: { name: "deep" } }],
};

describe("an unset field reads as its default", () => {
  test.each([
    "request.sub.name == '' && !has(request.sub.name) && !has(request.sub)",
    "request.sub.next.next.itemCount == 0 && !has(request.sub.next.next)",
    "request['sub']['item_count'] == 0",
    "request.opt == 0 && !has(request.opt)",
    "request.opt_text == '' && request.opt_blob == b'' && !request.opt_flag && request.opt_ratio == 0.0",
    "request.word == '' && request.part.name == '' && !has(request.word) && !has(request.part)",
    "request.colour == 0 && request.colour == 'NONE' && request.blob == b'' && request.blob == ''",
    "request.at == timestamp(0) && request.ttl == duration('0s') && !has(request.at) && request.mask == ''",
    "request.wrapped == null && request.wrapped_blob == null && request.value == null && request.any == null",
    "request.extra == {} && request.values == [] && request.m == {} && request.parts == [] && !has(request.parts)",
    "request.defaults.count == -7 && !has(request.defaults.count) && request.defaults.on",
    "request.defaults.serial == 9007199254740993",
    "request.defaults.most == 18446744073709551615u",
    "request.defaults.label == '12' && request.defaults.truth == 'true' && request.defaults.plain == ''",
    "request.defaults.blob == b'a\\001\\377'",
    "request.defaults.word == b'name'",
    "request.defaults.limit == double('-inf') && request.defaults.share == 0.1",
    "request.defaults.first == 'SMALL' && request.defaults.first == 4 && request.defaults.chosen == 9",
    "request.?sub.name.orValue('none') == 'none'",
  ])("%s", async (source) => expect(await typed(source)).toBe(true));
});

test.each([
  "has(request.opt) && has(request.wrapped) && request.wrapped + 1 == 1 && has(request.word) && !has(request.part)",
  "request.parts.map(p, p.next.name) == ['', 'deep'] && request.subs['a'].itemCount == 5 && request.subs.a.name == ''",
  "1 in request.m && request.m[1] == 'one' && request.m[-2] == 'minus two' && !(3 in request.m)",
  "'1' in request.m && request.m['1'] == 'one' && request.m[1u] == 'one' && request.m[1.0] == 'one'",
  "request.m.exists(k, k < 0) && request.m.exists(k, k == '1') && request.m.all(k, v, request.m[k] == v)",
  "request.m == {1: 'one', -2: 'minus two'} && {1: 'one', -2: 'minus two'} == request.m",
  "request.by_flag[true] == 1 && !(false in request.by_flag) && request.by_flag.all(k, k)",
  "request.by_id[request.huge] == 3 && request.by_id[18446744073709551615u] == 'BLUE'",
  "request.huge == 18446744073709551615u && request.huge - 1 == 18446744073709551614u && request.huge > 0",
  "request.small + 1u == 4u && request.small - 5 == -2",
  "request.colour == 1 && request.colour != 0 && request.colour == 'RED' && request.colour != 'BLUE'",
  "request.colour in [1, 2] && request.colour in ['RED'] && 3 in request.colours && 'BLUE' in request.colours",
  "request.colour > 0 && request.colour + 1 == 2 && int(request.colour) == 1 && request.colours == [3, 'RED']",
  "string(request.colour) == 'RED' && request.colour.lower() == 'red' && 'is ' + request.colour == 'is RED'",
  "{1: 'a'}[request.colour] == 'a' && {'RED': 'b'}[request.colour] == 'b' && ['x', 'y'][request.colour] == 'y'",
  "request.blob == b'abc' && request.blob == 'YWJj' && request.blob != b'abd' && request.blob < b'abd'",
  "size(request.blob) == 3 && request.blob.string() == 'abc' && request.blob.startsWith('YW')",
  "request.blob + b'd' == b'abcd' && request.other_blob + request.blob == b'aabc' && bytes(request.blob) == b'abc'",
  "base64.encode(request.blob) == 'YWJj' && base64.decode(request.blob) == b'abc' && request.wrapped_blob == b'a'",
  "b'\\xff' in request.blobs && 'YQ==' in request.blobs && request.blobs.max() == b'\\xff'",
  "request.at == timestamp('2030-01-31T14:00:00.123456789+02:00') && request.at == '2030-01-31T12:00:00.123456789Z'",
  "request.at.startsWith('2030-') && request.at.getFullYear() == 2030 && timestamp(request.at) == request.at",
  "request.at > timestamp(0) && request.at > '2030-01-31T12:00:00Z' && request.at < '2031'",
  "request.at + request.ttl - request.at == duration('10s') && request.at.format('05.000000') == '00.123456'",
  "request.ttl == duration('10s') && request.ttl == '10s' && request.ttl > '9s' && request.waits[0] > request.waits[1]",
  "timestamp('2030-01-31T12:00:00Z') in request.times && request.times.min() == request.times[1]",
  "request.waits.sum() == duration('19s') && request.numbers.sum() / 4 == 1",
  "request.extra.a == 1.0 && has(request.extra.none) && request.value == 'v' && request.values[1] == 'x'",
  "request.any.itemCount + 1 == 5 && request.any.name == '' && request.any['@type'].endsWith('kinds.Sub')",
  "'%s %d %s'.format([request.colour, request.colour, request.blob]) == 'RED 1 abc'",
])("%s", async (source) => expect(await typed(source, FULL)).toBe(true));

test("an Any that holds a well-known type is that value, and still has its keys", async () => {
  const any = { "@type": "type.googleapis.com/google.protobuf.Duration", value: "1.500s" };
  const source = "[request.any == duration('1.5s'), request.any > duration('1s'), request.any.value, request.any]";
  expect(await typed(source, { any })).toEqual([true, true, "1.500s", any]);
});

test("an enum's number that has no name is an int", async () => {
  expect(await typed("[request.colour / 2, request.colour == 9]", { colour: 9 })).toEqual([4, true]);
});

test("as a result, a field is what JSON has for it", async () => {
  const source = "[request.colours.sort(), request.blob, request.times.sort(), request.waits.min(), request.by_id]";
  expect(await typed(source, FULL)).toEqual([["RED", "BLUE"], "YWJj", FULL.times.toReversed(), "9s", FULL.by_id]);
});

test("a request can be sent back whole", async () => {
  const fieldByField = Object.fromEntries(Object.keys(FULL).map((name) => [name, `{{ request.${name} }}`]));
  const whole = await echo("{{ request }}", FULL);
  expect(whole).toMatchObject({ huge: FULL.huge, at: FULL.at, blobs: FULL.blobs, m: FULL.m, opt: 0, wrapped: "0" });
  expect(await echo(fieldByField, FULL)).toEqual(whole);
});

test.each([
  ["ttl", "duration('-1.5s')", "-1.500s"],
  ["ttl", "duration('-0.5s')", "-0.500s"],
  ["ttl", "duration('1s') - duration('1.5s')", "-0.500s"],
  ["at", "timestamp('2040-01-01T00:00:00.123456+02:00')", "2039-12-31T22:00:00.123456Z"],
  ["at", "timestamp('2040-01-01T00:00:00.123456Z') + duration('1s')", "2040-01-01T00:00:01.123456Z"],
  ["at", "timestamp(0) - duration('1ns')", "1969-12-31T23:59:59.999999999Z"],
  ["text", "string(duration('90m'))", "5400s"],
  ["colour", "request.colour + 2", "GREEN"],
  ["blob", "b'é'", "w6k="],
])("the field %s takes %s", async (field, source, expected) => {
  expect(await echo({ [field]: `{{ ${source} }}` })).toEqual({ [field]: expected });
});

test.each([
  ["request.n == 'x'", "int and string are never equal"],
  ["request.text in [1, 2]", "never equal"],
  ["'x' in request.numbers", "never equal"],
  ["request.parts.exists(p, p.name > 1)", "no such overload: string > int"],
  ["request.n.startsWith('1')", "int.startsWith(string)"],
  ["request.n + 'a' == ''", "no such overload: int + string"],
  ["request.text && true", "true or false, not string"],
  ["request.n.all(x, true)", "a list or a map"],
  ["request.ttl > duration('30d')", "its units are h, m, s"],
  ["request.at > timestamp('2030-02-30T00:00:00Z')", "is not a timestamp"],
  ["now.getHours('Mars/Olympus') > 1", "is not a time zone"],
  ["request.n / 0 == 1", "division by zero"],
  ["request.colour == 'GREN'", "did you mean GREEN?"],
  ["request.colour in ['RED', 'PINK']", 'no value "PINK"'],
  ["request.colour == 'CRIMSON'", "reads as RED"],
  ["request.blob == 'name'", 'write b"name"'],
  ["string(request.blob) == 'abc'", ".string()"],
  ["request.blob.matches('^/user')", ".string()"],
  ["request.ttl == '1.5s'", "compare it with duration(…)"],
  ["request.at == '2030-01-31T12:00:00.000Z'", "compare it with timestamp(…)"],
  ["request.sub != null", "has(…)"],
  ["request.subs['a'].nam == ''", "did you mean name?"],
  ["request['txt'] == ''", "did you mean text?"],
  ["{'a': 1, 'a': 2}.a == 2", "twice"],
])("%s is accepted with a warning", async (source, message) => {
  expect((await post(source)).warnings).toEqual([
    expect.objectContaining({ pointer: "/match_expr", message: expect.stringContaining(message) }),
  ]);
});

test.each([
  "request.colour == 1 && request.colour == 'RED' && request.blob == 'YWJj' && request.blob == b'abc'",
  "request.at == '2030-01-31T12:00:00Z' && request.ttl == '1.500s' && request.at > now - duration('1h')",
  "request.wrapped != null && request.value != null && deadline_ms != null && request.ratio == 1",
  "1 in request.m && '1' in request.m && request.m.all(k, k > 0 && k != '1') && request.extra.a == 'x'",
])("%s gets no warning", async (source) => {
  const body = await post(source);
  expect([body.error, body.warnings]).toEqual([undefined, undefined]);
});

test.each([
  ["1 + 'a' == 2", "no such overload: int + string"],
  ["size(request.text) == 'a'", "no such overload: int == string"],
  ["reqest.n == 1", "did you mean request?"],
  ["request.text.startWith('a')", "did you mean .startsWith()?"],
  ["math.rund(1.5) == 2", "did you mean math.round()?"],
  ["has(request)", "has() invalid argument"],
  ["requests[0].sub.nam == ''", "did you mean name?"],
  ["fake('emial') == ''", "did you mean email?"],
  ["fake('email') == ''", "cannot be random"],
])("%s is refused", async (source, message) => {
  expect((await post(source)).error).toMatchObject({
    pointer: "/match_expr",
    message: expect.stringContaining(message),
  });
});
