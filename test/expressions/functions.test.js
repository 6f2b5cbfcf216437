import { expect, test } from "vitest";
import { PLAUSIBLE_TEXTS } from "../../src/base/plausible-texts.js";
import { workspaceWithMocks } from "../support/server.js";
import { evaluating } from "./evaluating.js";

const { server, untyped } = evaluating();
const request = {
  n: 2,
  prices: [1.5, 2, 4],
  name: "a😀b",
  items: [
    { id: "b", rank: 2 },
    { id: "a", rank: 1 },
  ],
};
const T = "timestamp('2031-03-04T17:06:07.089Z')";

test.each([
  [
    "[[1, 2, 4].sum(), [1, 2, 4].min(), [1, 2, 4].max(), [].sum()].map(x, [x, type(x)])",
    [
      [7, "int"],
      [1, "int"],
      [4, "int"],
      [0, "int"],
    ],
  ],
  [
    "[[1, 2.5].sum(), [1, 2.5].min(), [1, 2].avg()].map(x, [x, type(x)])",
    [
      [3.5, "double"],
      [1, "double"],
      [1.5, "double"],
    ],
  ],
  ["[request.prices.sum(), request.prices.avg(), ['b', 'a'].min()]", [7.5, 2.5, "a"]],
  [
    "[math.round(2.5), math.round(-2.5), math.floor(-1.5), math.ceil(1.2), math.round(3), math.sqrt(9)]",
    [3, -3, -2, 2, 3, 3],
  ],
  ["[math.abs(-2), math.greatest(1, 2.5, request.n), math.least(request.prices)]", [2, 2.5, 1.5]],
  [
    "[lists.range(request.n), [1, 2, 3].slice(1, 3), [1, 2].reverse()]",
    [
      [0, 1],
      [2, 3],
      [2, 1],
    ],
  ],
  [
    "[[[1, [2]], 3].flatten(), [[1, [2]], 3].flatten(2)]",
    [
      [1, [2], 3],
      [1, 2, 3],
    ],
  ],
  ["[1, 1.0, 1u, '1', [1], [1], b'a', 'YQ=='].distinct()", [1, "1", [1], "YQ==", "YQ=="]],
  [
    "[[3, 1, 2].sort(), request.items.sortBy(i, i.rank).map(i, i.id)]",
    [
      [1, 2, 3],
      ["a", "b"],
    ],
  ],
  ["['😀', '\\uffff', 'a'].sort()", ["a", "\uffff", "😀"]],
  ["[[1, 2].first(), [1, 2].last().value(), [].first()]", [1, 2, null]],
  ["[request.name.reverse(), request.name.charAt(1), request.name.substring(request.n)]", ["b😀a", "😀", "b"]],
  ["'%s costs %.2f for %d'.format(['tea', 1.125, request.n])", "tea costs 1.12 for 2"],
  ["[request.?nope.orValue('none'), request.?n.orValue(0), request.items[?5].id.hasValue()]", ["none", 2, false]],
  [
    "to_json({'a': [1, 2.5, null], 'b': request.name, 'c': 9007199254740993})",
    '{"a":[1,2.5,null],"b":"a😀b","c":9007199254740993}',
  ],
  ["[base64.encode(b'abc'), base64.encode('abc'), string(base64.decode('YQ'))]", ["YWJj", "YWJj", "a"]],
  [`${T}.format('2006-01-02 15:04')`, "2031-03-04 17:06"],
  [
    `${T}.format('Monday, January _2 06, 3:4:5 PM, day 002 of Month 1')`,
    "Tuesday, March  4 31, 5:6:7 PM, day 063 of Month 3",
  ],
  [`${T}.format('Mon Jan 2 03:04:05.000000pm MST', 'America/New_York')`, "Tue Mar 4 12:06:07.089000pm EST"],
  [`${T}.format('2006-01-02T15:04:05.999999999Z07:00')`, "2031-03-04T17:06:07.089Z"],
  [`${T}.format('02.01.2006 15:04 Z07:00 -0700 -07 MST', 'Asia/Kathmandu')`, "04.03.2031 22:51 +05:45 +0545 +05 +0545"],
  [`${T}.format('15:04 -07:00', '-03:30')`, "13:36 -03:30"],
  [`'''it's }} here''' + """ and "}}" """`, `it's }} here and "}}" `],
  ["'' + r'\\d}}'", "\\d}}"],
])("%s", async (source, expected) => expect(await untyped(source, request)).toEqual(expected));

test.each([
  ["[].max()", "An empty list"],
  ["[].avg()", "An empty list"],
  ["[1, 'a'].sum()", "sum takes numbers"],
  ["[9223372036854775807, 1].sum()", "overflow"],
  ["[1, 'a'].sort()", "have no order"],
  ["[1].slice(0, 2)", "no slice"],
  ["lists.range(request.prices[0])", "no matching overload"],
  ["base64.decode('a b')", "not base64"],
  ["fake(request.name)", "fake does not know"],
  ["now.format('15', request.name)", "not a time zone"],
  ["request.prices[3]", "outside a list of 3"],
  ["'a'.matches(request.name + '(')", "RE2"],
])("%s fails", async (source, message) => {
  expect(await untyped(source, request)).toEqual({ error: expect.stringContaining(message) });
});

test("fake gives every value that generate knows, and follows the seed", async () => {
  const response = Object.fromEntries(Object.keys(PLAUSIBLE_TEXTS).map((name) => [name, `{{ fake("${name}") }}`]));
  const replyWith = async (seed) =>
    (await (await workspaceWithMocks(server, "/a.S/M", [{ template: true, response }], { seed })).call("/a.S/M"))
      .response;
  const [first, same, other] = await Promise.all([7, 7, 8].map(replyWith));
  expect(first).toMatchObject({
    email: expect.stringMatching(/^[a-z]+\.[a-z]+@example\.com$/),
    name: expect.stringMatching(/^\w+ \w+$/),
    date: expect.stringMatching(/^\d{4}-\d\d-\d\d$/),
    ip: expect.stringMatching(/^192\.0\.2\.\d+$/),
  });
  expect(same).toEqual(first);
  expect(other).not.toEqual(first);
});
