import { describe, expect, test } from "vitest";
import { sharedServer } from "../support/server.js";

const server = sharedServer();
const M = "/shop.Shop/Find";

async function answerTo(mocks, request, options) {
  const workspace = await server.workspace();
  await workspace.mock(mocks.map((mock, index) => ({ method: M, response: { index }, ...mock })));
  const outcome = await workspace.call(M, request, options);
  return { ...outcome, index: outcome.response?.index, entry: (await workspace.requests())[0] };
}

describe("match_conditions", () => {
  test.each([
    [{}, { a: 1 }, true],
    [{ ship: { zone: 3 } }, { ship: { zone: 3, fast: true }, n: 1 }, true],
    [{ ship: { zone: 3 } }, { ship: 3 }, false],
    [{ ship: {} }, { ship: { zone: 3 } }, true],
    [{ ship: {} }, {}, false],
    [{ n: 1 }, { n: "1" }, false],
    [{ n: 0, s: "", b: false, z: null }, { n: 0, s: "", b: false, z: null }, true],
    [{ n: 0 }, {}, false],
    [{ z: null }, {}, false],
    [{ l: [1, { a: 1 }] }, { l: [1, { a: 1, b: 2 }] }, true],
    [{ l: [1, 2] }, { l: [2, 1] }, false],
    [{ l: [1] }, { l: [1, 2] }, false],
    [{ "a.b": 1 }, { a: { b: 1 } }, false],
    [{ constructor: { name: "Object" } }, {}, false],
    [JSON.parse('{"__proto__":{"a":1}}'), JSON.parse('{"__proto__":{"a":1}}'), true],
    [JSON.parse('{"__proto__":{}}'), {}, false],
  ])("%j against %j: %s", async (match_conditions, request, matches) => {
    expect((await answerTo([{ match_conditions }], request)).code).toBe(matches ? 0 : 12);
  });
});

describe("match_metadata", () => {
  test.each([
    [{ "X-Role": "admin" }, { "x-role": "admin", other: "1" }, true],
    [{ "x-role": "admin" }, { "x-role": "Admin" }, false],
    [{ "x-role": "admin" }, {}, false],
    [{ "x-version": 2 }, { "x-version": "2" }, true],
    [{ "x-tag": ["a", "b, c"] }, { "x-tag": ["a", "b, c"] }, true],
    [{ "x-tag": ["a"] }, { "x-tag": "a" }, true],
    [{ "x-tag": "b" }, { "x-tag": ["a", "b"] }, true],
    [{ "x-tag": ["b"] }, { "x-tag": ["a", "b"] }, false],
    [{ "x-key-bin": "/w" }, { "x-key-bin": Buffer.from([255]) }, true],
  ])("%j against %j: %s", async (match_metadata, metadata, matches) => {
    expect((await answerTo([{ match_metadata }], {}, { metadata })).code).toBe(matches ? 0 : 12);
  });
});

describe("of several that match, the winner has", () => {
  const request = { a: 1, b: 2 };
  test("the highest priority", async () => {
    expect((await answerTo([{ priority: 2 }, { match_conditions: request }, { priority: -1 }], request)).index).toBe(0);
  });
  test("then the most conditions", async () => {
    expect((await answerTo([{ match_conditions: request }, { match_conditions: { a: 1 } }, {}], request)).index).toBe(
      0,
    );
  });
  test("where $or counts as its weakest option", async () => {
    const either = { match_conditions: { $or: [{ a: 1 }, { a: 1, b: 2, c: 3 }] } };
    expect((await answerTo([{ match_conditions: request }, either], request)).index).toBe(0);
    expect((await answerTo([either, {}], request)).index).toBe(0);
  });
  test("then the latest creation", async () => {
    expect((await answerTo([{ match_conditions: { a: 1 } }, { match_conditions: { b: 2 } }], request)).index).toBe(1);
  });
});

describe("a miss", () => {
  test("is UNIMPLEMENTED, and names the nearest mock and its failed condition", async () => {
    const { code, message, entry } = await answerTo(
      [
        { name: "open in Oslo", match_conditions: { city: "Oslo", open: true } },
        { match_conditions: { city: "Rome", open: true } },
      ],
      { city: "Oslo", open: false },
    );
    expect(code).toBe(12);
    expect(message).toMatch(/Nearest is "open in Oslo" \(mock-\w+\): open should be true, but is false$/);
    expect(entry).toMatchObject({ matched: false, mock_id: null });
    expect(entry.near_misses[0].failures).toEqual([{ path: "open", operator: "$eq", expected: true, actual: false }]);
  });

  test("finds the nearest among many", async () => {
    const mocks = Array.from({ length: 500 }, (_, id) => ({ name: `n${id}`, match_conditions: { id, open: true } }));
    expect((await answerTo(mocks, { id: 250, open: false })).message).toContain('"n250"');
  });

  test("on a 1 MB request has a short status", async () => {
    const { code, message, entry } = await answerTo([{ match_conditions: { text: "a" } }], {
      text: "é".repeat(1_000_000),
    });
    expect(code).toBe(12);
    expect(message.length).toBeLessThan(300);
    expect(JSON.stringify(entry.near_misses).length).toBeLessThan(2000);
  });
});
