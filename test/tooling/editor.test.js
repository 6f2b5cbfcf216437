// The parts of the dashboard's editor that need no browser.
import fc from "fast-check";
import { expect, test } from "vitest";
import { theirChanges, withChanges } from "../../dashboard/editing/merge.js";
import { conditionOn, OPERATORS as OFFERED } from "../../dashboard/editor/condition-slots.js";
import { messageSlot } from "../../dashboard/editor/message-slots.js";
import { positionAt } from "../../dashboard/editor/position.js";
import { offersAt } from "../../dashboard/editor/suggest.js";
import { parseJson, prettyJson } from "../../dashboard/json.js";
import { OPERATORS } from "../../src/engine/conditions/operators.js";

const field = (name, type, more) => ({ name, type, json_name: name.replace("_n", "N"), ...more });
const ITEM = messageSlot("Item", {
  Item: {
    fields: [
      field("full_name", "string"),
      field("level", "Level", { oneof: "o" }),
      field("parts", "Item", { repeated: true }),
      field("by_key", "Item", { map_key: "string" }),
      field("on", "bool", { oneof: "o" }),
    ],
  },
  Level: { values: [{ name: "LOW", number: 0 }] },
});

/** The texts after each offer. `|` is the cursor, before and after. */
function completed(marked, root = ITEM) {
  const [text, cursor] = [marked.replace("|", ""), marked.indexOf("|")];
  const { from, to, commaAt } = positionAt(text, cursor) ?? {};
  const start = commaAt === undefined ? text.slice(0, from) : `${text.slice(0, commaAt)},${text.slice(commaAt, from)}`;
  return offersAt(text, cursor, root).map(({ insert }) => start + insert.join("|") + text.slice(to));
}

test("the editor offers the server's operators", () => {
  expect(Object.keys(OFFERED).sort()).toEqual(Object.keys(OPERATORS).sort());
});

test.each([
  ['{"fu|"}', '{"full_name": "|"}'],
  ["{fu|}", '{"full_name": "|"}'],
  ['{"on": true\n |\n}', '{"on": true,\n "parts": [\n   |\n ]\n}'],
  ['{| "on": true}', '{"full_name": "|", "on": true}'],
  ['{"nme|": "x"}', '{"full_name"|: "x"}'],
  ['{"parts": [{}, {"by_key": {"}": {"level": "|"}}}]}', '{"parts": [{}, {"by_key": {"}": {"level": "LOW"|}}}]}'],
  ['{"on": t|', '{"on": true|'],
])("%j can become %j", (text, result) => {
  expect(completed(text)).toContain(result);
});

test("a key is not offered twice in either spelling, nor a second of a oneof", () => {
  expect(completed('{"fullName": "", |, "on": true}').map((text) => /, "(\w+)/.exec(text)[1])).toEqual([
    "parts",
    "by_key",
  ]);
});

test("an operator's operand has its value's own suggestions", () => {
  expect(completed('{"parts": {"$contains": {"level": {"$in": ["|"]}}}}', conditionOn(ITEM))).toEqual([
    '{"parts": {"$contains": {"level": {"$in": ["LOW"|]}}}}',
  ]);
});

test("no text or cursor makes it throw", () => {
  const piece = fc.constantFrom("{", "}", "[", "]", ":", ",", '"', '"parts"', "on", " ", "\n", "\\", "/*", "__proto__");
  const isSafe = fc.property(fc.array(piece, { maxLength: 20 }), fc.nat(), (pieces, n) => {
    const text = pieces.join("");
    expect(offersAt(text, n % (text.length + 1), conditionOn(ITEM))).toBeInstanceOf(Array);
  });

  fc.assert(isSafe, { seed: 19, numRuns: 2000 });
});

test("a merge leaves none of their changes out, and keeps each of mine that they did not touch", () => {
  const leaf = fc.constantFrom(1, "$&", null, [1], 2n ** 60n);
  const objectOf = (value) => fc.dictionary(fc.constantFrom("a", "b", "c"), value, { noNullPrototype: true });
  const document = objectOf(fc.oneof(leaf, objectOf(leaf)));
  const losesNothing = fc.property(document, document, document, (base, mine, theirs) => {
    const merged = parseJson(withChanges(prettyJson(mine), theirChanges(base, mine, theirs)));
    expect(theirChanges(base, merged, theirs)).toEqual([]);
    expect(theirChanges(base, merged, mine).filter(({ clashes }) => !clashes)).toEqual([]);
  });

  fc.assert(losesNothing, { seed: 19, numRuns: 1000 });
});
