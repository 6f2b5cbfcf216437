// Stubwire beside protovalidate, on the same schemas and messages.
import fc from "fast-check";
import { expect, test } from "vitest";
import { ruledProto, ruledWorkspace, rules } from "../support/rules.js";
import { sharedServer } from "../support/server.js";
import { randomMessages } from "./random-rules.js";

const server = sharedServer({ generate: true });
const SEEDS = (process.env.RULE_SEEDS ?? "1").split(",").map(Number);

async function expectSameVerdicts(workspace, name, values, about = name) {
  const ours = await Promise.all(values.map((value) => workspace.ourVerdict(name, value)));
  for (const [index, value] of values.entries())
    expect.soft(ours[index], `${about} ${JSON.stringify(value)}`).toEqual(workspace.theirVerdict(name, value));
  return ours;
}

function withRandomRules(seed, valuesOfEach, settings) {
  const { messages, source } = randomMessages(seed, 250, valuesOfEach);
  const names = messages.map(({ name }) => name);
  return ruledWorkspace(server, { "t.proto": ruledProto(source, names) }, settings).then((workspace) => ({
    workspace,
    messages,
  }));
}

test.each(SEEDS)("standard rules give the same violations (seed %i)", async (seed) => {
  const { workspace, messages } = await withRandomRules(seed, 7);
  const verdicts = [];
  for (const { name, values, declaration } of messages)
    verdicts.push(...(await expectSameVerdicts(workspace, name, values, declaration)));
  const valid = verdicts.filter(({ length }) => length === 0).length;
  expect(Math.min(valid, verdicts.length - valid)).toBeGreaterThan(verdicts.length / 5);
});

test.each(SEEDS)("what is generated keeps standard rules, if any value is known to (seed %i)", async (seed) => {
  const { workspace, messages } = await withRandomRules(seed, 20, { check_requests: false, seed });
  let kept = 0;
  for (const { name, values, declaration } of messages) {
    const { json, verdict } = await workspace.generated(name);
    if (!values.some((value) => workspace.theirVerdict(name, value).length === 0)) continue;
    expect.soft(verdict, `${declaration} ${JSON.stringify(json)}`).toEqual([]);
    kept++;
  }
  expect(kept).toBeGreaterThan(messages.length / 2);
});

const FORMAT_TESTS = [
  ...["isEmail()", "isHostname()", "isUri()", "isUriRef()", "isHostAndPort(true)", "isHostAndPort(false)"],
  ...[
    "isIp()",
    "isIp(4)",
    "isIp(6)",
    "isIp(5)",
    "isIpPrefix()",
    "isIpPrefix(true)",
    "isIpPrefix(4)",
    "isIpPrefix(6, true)",
  ],
];
const WELL_FORMED = [
  ...["a.b+c@d-e.example", "a-1.example.com.", "192.0.2.10", "10.128.0.0/9", "2001:db8::ff00/120", "1:2:3:4:5:6:7:8"],
  ...[
    "::ffff:192.0.2.1",
    "fe80::1%en0",
    "[::1]:65535",
    "example.com:80",
    "urn:a:b",
    "../a/b?c#d",
    "//h:1",
    "http://[v1.a]",
  ],
  ...["https://u:p@h%C3%A9.example:80/a%20b?c=d/?#e", "http://[fe80::1%25en0]/"],
];

/** protovalidate-es takes some references with a stray `#` or `[`, and a lone colon before a zone. The RFCs do not. */
const MISJUDGED = /#.*#|[?#].*\[|[^:]:%/;

test.each(SEEDS)("formats are judged alike, on texts that are nearly right (seed %i)", async (seed) => {
  const expressions = FORMAT_TESTS.map((call) => `"this.${call}"`).join(", ");
  const workspace = await ruledWorkspace(server, {
    "t.proto": ruledProto(`message M { string f = 1 ${rules(`cel_expression: [${expressions}]`)}; }`),
  });
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom("", ...":./@%-[]#? _0f9gé", "::", "%ff", "256"));
  const text = fc
    .tuple(fc.constantFrom(...WELL_FORMED), fc.array(edit, { minLength: 1, maxLength: 2 }))
    .map(([start, edits]) =>
      edits.reduce((now, [place, cut, added]) => {
        const at = place % (now.length + 1);
        return now.slice(0, at) + added + now.slice(at + cut);
      }, start),
    );
  const texts = [...WELL_FORMED, ...fc.sample(text, { seed, numRuns: 600, unbiased: true })];
  const values = texts.filter((f) => !MISJUDGED.test(f)).map((f) => ({ f }));
  expect(values.length).toBeGreaterThan(500);
  await expectSameVerdicts(workspace, "M", values);
});

const cel = (expression) => `cel: { id: "own", expression: ${JSON.stringify(expression)} }`;
const onMessage = (text) => `option (buf.validate.message) = { ${text} };`;
const INNER = `message Inner { string s = 1 ${rules("string: {min_len: 2}")}; repeated Inner more = 2; }`;
const [GOOD, BAD] = [{ s: "ok" }, { s: "x" }];

test.each([
  [
    "messages inside messages, lists and maps",
    `${INNER} message M { Inner one = 1; repeated Inner list = 2; map<sint32, Inner> by_number = 3;
       Inner ignored = 4 ${rules("ignore: IGNORE_ALWAYS")};
       repeated Inner unseen = 5 ${rules("repeated: {items: {ignore: IGNORE_ALWAYS}}")}; }`,
    [
      {},
      { one: {} },
      { list: [GOOD, { ...GOOD, more: [GOOD, BAD] }] },
      { by_number: { "-3": BAD } },
      { ignored: BAD, unseen: [BAD] },
    ],
  ],
  [
    "oneofs of both kinds",
    `message M { ${onMessage('oneof: {fields: ["a", "b"], required: true}, oneof: {fields: ["c", "list"]}')}
       string a = 1 ${rules("string: {min_len: 2}")}; int32 b = 2; optional bool c = 3; repeated int32 list = 4;
       oneof pick { option (buf.validate.oneof).required = true; string x = 5 ${rules("string: {min_len: 1}")}; int32 y = 6; } }`,
    [{}, { a: "ab", y: 0 }, { a: "a", b: 1, x: "" }, { b: 1, c: false, list: [0], y: 1 }],
  ],
  [
    "a message's expressions",
    `enum Kind { KIND_UNSPECIFIED = 0; BIG = 3; }
     message M { ${onMessage(`${cel("!has(this.end) || this.start < this.end")},
         cel: {id: "big", message: "a big one needs a count", expression: "this.kind != 3 || this.count > 0u"},
         cel_expression: "this.note == null || this.note.size() < 3 ? '' : 'the note %s is long'.format([this.note])"`)}
       google.protobuf.Timestamp start = 1; google.protobuf.Timestamp end = 2; Kind kind = 3; uint32 count = 4;
       google.protobuf.StringValue note = 5; }`,
    [{}, { end: "1960-01-01T00:00:00Z" }, { kind: "BIG", note: "long" }, { kind: "BIG", count: 1, note: "" }],
  ],
  [
    "values of each type",
    `enum Kind { ZERO = 0; ONE = 1; } message Packed { int32 n = 1; }
     message M { bytes b = 1 ${rules(cel("string(this) != 'hi'"))}; float f = 2 ${rules(cel("this <= 0.1"))};
       uint64 u = 3 ${rules(cel("type(this) == uint && this % 2u == 0u"))};
       Kind k = 4 ${rules(cel("this == 0 ? '' : 'it is %s'.format([this])"))};
       map<uint32, bool> m = 5 ${rules(cel("this.all(key, key < 5u && this[key]) && !(3u in this)"))};
       google.protobuf.Struct j = 6 ${rules(cel("has(this.a) && this.a[0] == 1.0"))};
       google.protobuf.FieldMask mask = 7 ${rules(cel("'display_name' in this.paths"))};
       google.protobuf.Any any = 8 ${rules(cel("this.n > 0"))};
       repeated Packed list = 9 ${rules(cel("this.map(each, each.n).unique()"))}; }`,
    [
      {
        b: btoa("ho"),
        u: "18446744073709551614",
        m: { 4: true },
        j: { a: [1] },
        mask: "displayName",
        list: [{}, { n: 1 }],
      },
      {
        b: btoa("hi"),
        f: 0.1,
        u: "1",
        k: "ONE",
        m: { 3: true },
        j: {},
        mask: "a",
        any: { "@type": "x/t.Packed" },
        list: [{}, {}],
      },
    ],
  ],
  ["expressions that fail", `message M { int32 n = 1 ${rules(cel("10 / this > 2"))}; }`, [{}, { n: 1 }, { n: 9 }]],
])("%s are judged alike", async (_, source, values) => {
  const verdicts = await expectSameVerdicts(
    await ruledWorkspace(server, { "t.proto": ruledProto(source) }),
    "M",
    values,
  );
  expect(new Set(verdicts.map(({ length }) => length === 0)).size).toBe(2);
});

test.each([
  ["proto2", 'syntax = "proto2";', "optional", "packed = true,"],
  ["an edition", 'edition = "2023";', "", ""],
])("predefined rules and defaults in %s are judged alike", async (_, syntax, label, packed) => {
  // protovalidate-es runs a list's rule once for each item, unless the list is packed.
  const predefined = (expression, more = "") => `[${more} (buf.validate.predefined) = { ${cel(expression)} }]`;
  const source = `
    extend buf.validate.StringRules { ${label} bool lower = 1001 ${predefined("!rule || this == this.lowerAscii()")}; }
    message Holder { extend buf.validate.Int32Rules {
      repeated int32 factors = 1002 ${predefined("rule.all(n, this % int(n) == 0) ? '' : 'needs %s below %d'.format([rule, rules.lt])", packed)}; } }
    message M { ${onMessage(cel("this.size > 5"))}
      ${label} string s = 1 ${rules("required: true, string: {[t.lower]: true}")}; ${label} int32 size = 2 [default = 7];
      repeated int32 n = 3 ${rules("repeated: {items: {int32: {lt: 20, [t.Holder.factors]: [2, 3]}}}")}; }`;
  const workspace = await ruledWorkspace(server, { "t.proto": ruledProto(source, ["M"], syntax) });
  const verdicts = await expectSameVerdicts(workspace, "M", [{}, { s: "", n: [6] }, { s: "A", size: 0, n: [4, 24] }]);
  expect(verdicts.map(({ length }) => length)).toEqual([1, 0, 4]);
});
