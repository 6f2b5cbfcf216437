// Arbitraries that damage valid input a little, so that most of it gets past the first checks.
import fc from "fast-check";

const ODD_TEXTS = [
  ...["", " ", "__proto__", "constructor", "toString", "\0", "\ud800", "é😀", "a\r\nb", "%", "*", "/", ".", "$", "~1"],
  ...["NaN", "-Infinity", "1e999", "18446744073709551616", "-0", "1.5s", "9999-12-31T23:59:60Z", "(", "[", "\\"],
  ...["{{", "{{ }}", "{{ request }}", "{{ 1 / 0 }}", "{{ now }}", "{{ b'a' }}", "{{ {1: 2} }}", "{{ type(1) }}"],
  ...["{{ 0.0 / 0.0 }}", "{{ duration('1s') }}", "{{ 1u }}", "{{ null }}", "{{ [now] }}", "x".repeat(3000)],
];
const ODD_VALUES = [null, true, 0, -1, 0.5, 17, 2 ** 31, 2 ** 53, 1e308, 5e-324, [], {}, [[]], [null], ...ODD_TEXTS];

const isContainer = (value) => typeof value === "object" && value !== null;
const partsOf = (value) => [value, ...(isContainer(value) ? Object.values(value).flatMap(partsOf) : [])];

/** A copy of `root` in which the `index`th entry, counted depth first, is swapped for those that `edit` gives. */
function editEntry(root, index, edit) {
  let seen = 0;
  function copy(value) {
    if (!isContainer(value)) return value;
    const entries = Object.entries(value).flatMap(([key, child]) =>
      seen++ === index ? edit(key, child) : [[key, copy(child)]],
    );
    return Array.isArray(value) ? entries.map(([, child]) => child) : Object.fromEntries(entries);
  }
  return copy(root);
}

/** One of `seeds`, with a few entries dropped, renamed, wrapped, spliced, or replaced by odd values and other parts. */
export function mutatedJson(seeds) {
  const parts = seeds.flatMap(partsOf);
  const anyKey = fc.constantFrom(...parts.filter(isContainer).flatMap(Object.keys), ...ODD_TEXTS);
  const anyValue = fc.oneof(fc.constantFrom(...ODD_VALUES), fc.constantFrom(...parts));
  const splice = (text, at, other) => text.slice(0, at % (text.length + 1)) + other.slice(at % (other.length + 1));
  const edit = fc.oneof(
    fc.constant(() => []),
    { weight: 4, arbitrary: anyValue.map((value) => (key) => [[key, value]]) },
    anyKey.map((other) => (_key, old) => [[other, old]]),
    anyKey.map((inner) => (key, old) => [[key, { [inner]: old }]]),
    fc.tuple(anyKey, anyValue).map((added) => (key, old) => [[key, old], added]),
    fc
      .tuple(fc.nat(), fc.constantFrom(...parts.filter((part) => typeof part === "string")))
      .map(([at, other]) => (key, old) => [[key, typeof old === "string" ? splice(old, at, other) : [old]]]),
  );
  return fc
    .tuple(fc.constantFrom(...seeds), fc.array(fc.tuple(fc.nat(), edit), { maxLength: 2 }))
    .map(([seed, edits]) => edits.reduce((json, [at, how]) => editEntry(json, at % partsOf(json).length, how), seed));
}

/** Bytes or text from `source`, with a few runs of bytes overwritten, added or removed. */
export function mutatedBytes(source) {
  const edit = fc.oneof(
    fc.tuple(fc.nat(), fc.constant(1), fc.uint8Array({ minLength: 1, maxLength: 1 })),
    fc.tuple(fc.nat(), fc.nat(8), fc.uint8Array({ maxLength: 4 })),
    fc.tuple(fc.nat(), fc.nat(1), fc.constantFrom(...'{}[]",:&*!|-#\n').map(Buffer.from)),
  );
  return fc.tuple(source, fc.array(edit, { maxLength: 2 })).map(([original, edits]) =>
    edits.reduce((bytes, [at, removed, added]) => {
      const start = at % (bytes.length + 1);
      return Buffer.concat([bytes.subarray(0, start), added, bytes.subarray(start + removed)]);
    }, Buffer.from(original)),
  );
}
