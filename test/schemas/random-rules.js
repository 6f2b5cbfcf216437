// Fields with standard rules, and values for them, by chance. Values come from the same few as the rules' settings,
// so that many lie on a bound.
import fc from "fast-check";
import { rules } from "../support/rules.js";

const oneOf = (values) => fc.constantFrom(...values);
const setting = (key, values) => oneOf(values).map((value) => `${key}: ${value}`);
const list = (key, values) => fc.subarray(values, { minLength: 1 }).map((some) => `${key}: [${some.join(", ")}]`);
const either = (keys, values) => fc.oneof(...keys.map((key) => setting(key, values)));
const switches = (keys) => either(keys.split(" "), [true, true, false]);

/** Up to three of the settings, each at most once. */
const someOf = (...settings) =>
  fc
    .subarray(settings, { minLength: 1, maxLength: Math.min(3, settings.length) })
    .chain((chosen) => fc.tuple(...chosen))
    .map((chosen) => chosen.join(", "));

const membership = (written) => [setting("const", written), list("in", written), list("not_in", written)];

function ordered(written, below = [], ...more) {
  const [low, high] = [either(["gt", "gte"], written), fc.oneof(either(["lt", "lte"], written), ...below)];
  return fc.oneof(someOf(low, high), someOf(low, high, ...more), someOf(low, high, ...membership(written)));
}

function integer(kind) {
  const bits = kind.endsWith("64") ? 64n : 32n;
  const ends = /^(uint|fixed)/.test(kind)
    ? [2n ** bits - 1n]
    : [-(2n ** (bits - 1n)), -7n, -1n, 2n ** (bits - 1n) - 1n];
  const values = [0, 1, 2, 3, 500, 501, ...ends].map(String);
  return { kind, type: kind, values, settings: ordered(values) };
}

const fraction = (kind) => ({
  kind,
  type: kind,
  values: [0, 0.25, 0.5, -1.5, 1000, 4096.5, "NaN", "Infinity", "-Infinity"],
  settings: ordered([0, 0.25, 0.5, -1.5, 1000], [], switches("finite")),
});

const TEXTS = [
  ...["", "a", "ab", "abc", "abcabc", "Zebra-9", "é", "😀😀", "a b", "x\n", "abc-0123456789-0123456789-0123456789"],
  ...[
    "a@b.co",
    "example.com",
    "192.0.2.1",
    "::1",
    "10.0.0.0/8",
    "10.0.0.1/8",
    "fe80::/10",
    "h:80",
    "https://a.b/c",
    "/c",
  ],
  ...["123e4567-e89b-12d3-a456-426614174000", "123e4567e89b12d3a456426614174000", "01ARZ3NDEKTSV4RRFFQ69G5FAV", ".a.B"],
];
const PATTERNS = [
  "^[a-z]+$",
  "^[A-Z][a-z]{2,5}-\\d$",
  "b",
  "^(ab|c)*$",
  "^\\pL+$",
  "(?i)^ZEBRA",
  "^[^a]{2}$",
  "\\d{3}$",
];
const FORMATS =
  "email hostname ip ipv4 ipv6 uri uri_ref address uuid tuuid ulid ip_with_prefixlen ipv4_with_prefixlen " +
  "ipv6_with_prefixlen ip_prefix ipv4_prefix ipv6_prefix host_and_port protobuf_fqn protobuf_dot_fqn";
const quoted = (texts) => texts.map((text) => JSON.stringify(text));
const SIZES = [0, 1, 2, 3, 6, 16, 36];
const sizes = (...keys) => keys.map((key) => setting(key, SIZES));
const parts = (...keys) => keys.map((key) => setting(key, quoted(["a", "ab", "c"])));
const header = setting("well_known_regex", ["KNOWN_REGEX_HTTP_HEADER_NAME", "KNOWN_REGEX_HTTP_HEADER_VALUE"]);
const pattern = setting("pattern", quoted(PATTERNS));

const STRING = {
  kind: "string",
  type: "string",
  values: TEXTS,
  settings: fc.oneof(
    someOf(...sizes("len", "min_len", "max_len", "len_bytes", "min_bytes", "max_bytes"), pattern),
    someOf(...sizes("min_len", "max_len"), ...parts("prefix", "suffix", "contains", "not_contains"), pattern),
    someOf(...sizes("min_len"), ...membership(quoted(TEXTS.slice(0, 7)))),
    switches(FORMATS),
    someOf(switches(FORMATS), ...sizes("min_len", "max_len")),
    someOf(header, switches("strict")),
  ),
};

const BYTES = {
  kind: "bytes",
  type: "bytes",
  values: ["", "a", "ab", "abc", "abca", "abcabc", "é", "0123456789abcdef"].map((text) => btoa(encodeURI(text))),
  settings: someOf(
    ...sizes("len", "min_len", "max_len"),
    ...parts("prefix", "suffix", "contains"),
    ...membership(quoted(["a", "ab", "abc"])),
    switches("ip ipv4 ipv6 uuid"),
    pattern,
  ),
};

const BOOL = { kind: "bool", type: "bool", values: [true, false], settings: switches("const") };
const INTEGERS = ["int", "uint", "sint", "fixed", "sfixed"].flatMap((name) =>
  [32, 64].map((bits) => integer(name + bits)),
);
const FRACTIONS = [fraction("float"), fraction("double")];
const ENUM = {
  kind: "enum",
  type: "Color",
  values: [0, 1, 2, 5, 9],
  settings: someOf(switches("defined_only"), ...membership([0, 1, 2, 9])),
};

const wrapped = (base, name) => ({ ...base, type: `google.protobuf.${name}Value` });
const ANY_URLS = ["Duration", "Int32Value"].map((name) => `type.googleapis.com/google.protobuf.${name}`);
const MESSAGES = [
  wrapped(STRING, "String"),
  wrapped(BYTES, "Bytes"),
  wrapped(integer("uint64"), "UInt64"),
  wrapped(FRACTIONS[1], "Double"),
  {
    kind: "duration",
    type: "google.protobuf.Duration",
    values: ["0s", "0.500s", "1s", "2s", "-3s", "7200s", "9000s"],
    settings: ordered(["{}", "{nanos: 500000000}", "{seconds: 1}", "{seconds: -3}", "{seconds: 7200}"]),
  },
  {
    kind: "timestamp",
    type: "google.protobuf.Timestamp",
    values: ["1970-01-01T00:00:00Z", "1970-01-01T00:00:01Z", "2001-09-09T01:46:40Z", "2286-11-20T17:46:40Z"],
    settings: someOf(
      fc.oneof(either(["gt", "gte"], ["{}", "{seconds: 1000000000}"]), switches("gt_now")),
      fc.oneof(either(["lt", "lte"], ["{seconds: 1}", "{seconds: 10000000000}"]), switches("lt_now")),
      setting("within", ["{seconds: 3600}", "{seconds: 3000000000}"]),
    ),
  },
  {
    kind: "field_mask",
    type: "google.protobuf.FieldMask",
    values: ["", "name", "a", "a.b", "name,a", "displayName"],
    settings: someOf(
      setting("const", ['{paths: ["a"]}']),
      ...["in", "not_in"].map((key) => list(key, quoted(["name", "a", "display_name"]))),
    ),
  },
  {
    kind: "any",
    type: "google.protobuf.Any",
    values: [{ "@type": ANY_URLS[0], value: "1s" }, { "@type": ANY_URLS[1], value: 1 }, {}],
    settings: someOf(list("in", quoted(ANY_URLS)), list("not_in", quoted(ANY_URLS))),
  },
];

const TYPE = fc.oneof(
  { arbitrary: oneOf([STRING]), weight: 4 },
  { arbitrary: oneOf(MESSAGES), weight: 3 },
  { arbitrary: oneOf(INTEGERS), weight: 2 },
  oneOf(FRACTIONS),
  oneOf([BYTES, BYTES, BOOL]),
  oneOf([ENUM]),
);
const KEY_TYPE = oneOf([STRING, STRING, BOOL, integer("int32"), integer("uint64"), integer("sint64")]);

const IGNORE = oneOf([...Array(6).fill(""), "ignore: IGNORE_IF_ZERO_VALUE,", "ignore: IGNORE_ALWAYS,"]);
const FLAGS = fc.tuple(IGNORE, oneOf(["", "", "required: true,"])).map((flags) => flags.join(" "));
const standard = ({ kind, settings }) => settings.map((text) => `${kind}: { ${text} }`);
const forEach = (type) => fc.tuple(IGNORE, standard(type)).map((both) => `{ ${both.join(" ")} }`);
const counts = (noun) => ["min", "max"].map((end) => setting(`${end}_${noun}`, [0, 1, 2, 4]));

function single(type) {
  return fc.tuple(oneOf(["", "", "optional"]), FLAGS, standard(type)).map(([label, flags, text]) => ({
    declaration: `${label} ${type.type} f = 1 ${rules(flags + text)};`,
    value: oneOf(type.values),
  }));
}

function repeated(type) {
  const unique = MESSAGES.includes(type) ? [] : [switches("unique")];
  return fc.tuple(FLAGS, someOf(...counts("items"), ...unique), forEach(type)).map(([flags, text, items]) => ({
    declaration: `repeated ${type.type} f = 1 ${rules(`${flags} repeated: { ${text}, items: ${items} }`)};`,
    value: fc.array(oneOf(type.values), { maxLength: 4 }),
  }));
}

function map([key, type]) {
  return fc
    .tuple(FLAGS, someOf(...counts("pairs")), forEach(key), forEach(type))
    .map(([flags, text, keys, values]) => ({
      declaration: `map<${key.type}, ${type.type}> f = 1 ${rules(`${flags} map: { ${text}, keys: ${keys}, values: ${values} }`)};`,
      value: fc.dictionary(oneOf(key.values.map(String)), oneOf(type.values), { maxKeys: 2, noNullPrototype: true }),
    }));
}

const FIELD = fc.oneof(
  { arbitrary: TYPE.chain(single), weight: 4 },
  TYPE.chain(repeated),
  fc.tuple(KEY_TYPE, TYPE).chain(map),
);

/** Messages with the one field `f`, and some values of each. */
export function randomMessages(seed, count, valuesOfEach) {
  const messages = fc.sample(FIELD, { seed, numRuns: count, unbiased: true }).map(({ declaration, value }, index) => ({
    name: `M${index}`,
    declaration,
    values: [
      {},
      ...fc.sample(value, { seed: seed + index, numRuns: valuesOfEach, unbiased: true }).map((f) => ({ f })),
    ],
  }));
  const source = messages.map(({ name, declaration }) => `message ${name} { ${declaration} }`).join("\n");
  return { messages, source: `enum Color { COLOR_UNSPECIFIED = 0; RED = 1; GREEN = 2; BLUE = 5; }\n${source}` };
}
