import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { repoRoot } from "../support/process.js";
import { CASES, problemWith } from "./conformance-cases.js";

const named =
  (pattern) =>
  ({ id }) =>
    pattern.test(id);
const codeOf = ({ expr }) => expr.replace(/'[^']*'|"[^"]*"|\bin\b/g, "()").replace(/\/\/.*/g, "");
const using = (pattern) => (testCase) => pattern.test(codeOf(testCase));

/** Each reason, with the cases that fail for it. A case belongs to the first that takes it. */
const DIFFERENCES = [
  ["an expression cannot build a typed message", using(/\w\s*\{/)],
  ["cel.block, an optimizer's form, is left out", named(/^block_ext\//)],
  ["proto2 extensions are read by their JSON key, not by proto.getExt", named(/^proto2_ext\//)],
  ["an enum is written as its name in quotes or its number", using(/GlobalEnum|TestAllTypes\.NestedEnum/)],
  ["an enum has no type of its own", named(/^enums\/strong_proto.\/field_type$/)],
  [
    "the parser has no names in backticks",
    ({ id, expr }) => expr.includes("`") && !/^parse\/(string|bytes)_literals/.test(id),
  ],
  ["the parser has no raw bytes", named(/^parse\/bytes_literals\/(upper_)?raw_/)],
  ["the parser has no optional elements or entries", using(/(^|[({]|, )[[{]\?/)],
  ["the parser wants a digit before a decimal point", named(/\/not_gt_double$/)],
  [
    "there are no containers, and no variables with dots in their names",
    named(
      /^namespace\/|\/(qualified_ident|map_field_select|qualified_identifier_resolution_unchecked|ident_with_longest_prefix_check)$/,
    ),
  ],
  [
    "unknown names and wrongly typed literals are refused, even where evaluation would skip them",
    named(/\/unbound_is_runtime_error$|^parse\/receiver_function_names\/|\/short_circuit_type_(left|right)$/),
  ],
  [
    "an unsigned field is an int",
    named(/^dynamic\/uint(32|64)\/var$|^proto2\/empty_field\/scalar_no_default$|^proto3\/empty_field\/scalar$/),
  ],
  ["an Any keeps its @type", named(/^dynamic\/any\/var$/)],
  [
    "an int and a double compare exactly",
    named(/\/(not_lt|gte)_dyn_int_big_lossy_double$|\/(lte|not_gt)_dyn_big_double_int$/),
  ],
  [
    "a map takes any single value as a key, and the last of two",
    named(/\/map_(key_(float|null)|value_repeat_key\w*)$/),
  ],
  ["% takes doubles", named(/\/mod_not_support$/)],
  ["rounding takes integers", named(/^math_ext\/(ceil|floor|round|trunc)\/dyn_error$/)],
  ["a timestamp's text has milliseconds", named(/\/toString_timestamp$/)],
  ["a duration's getMilliseconds is its whole length", named(/^timestamps\/duration_converters\/get_milliseconds$/)],
  ["a duration has protobuf's range", named(/\/sub_time_duration_(over|under)$/)],
];

// These give only the type that a checker should deduce, and nothing to evaluate.
const evaluated = CASES.filter(({ checkOnly }) => !checkOnly);
const outcomes = evaluated.map((testCase) => ({
  id: testCase.id,
  problem: problemWith(testCase),
  reason: DIFFERENCES.find(([, takes]) => takes(testCase))?.[0],
}));

test("every case that is not listed passes", () => {
  expect(outcomes.filter(({ problem, reason }) => problem && !reason)).toEqual([]);
});

test.each(DIFFERENCES.map(([reason]) => reason))("every case listed under '%s' fails", (listed) => {
  const own = outcomes.filter(({ reason }) => reason === listed);
  expect(own.length).toBeGreaterThan(0);
  expect(own.filter(({ problem }) => !problem)).toEqual([]);
});

test("the docs give the counts", () => {
  const docs = readFileSync(join(repoRoot, "docs/reference/expressions.md"), "utf8").replace(/\s+/g, " ");
  const [all, run, passed, needMessages] = [
    CASES,
    evaluated,
    outcomes.filter(({ problem }) => !problem),
    outcomes.filter(({ reason }) => reason === DIFFERENCES[0][0]),
  ].map(({ length }) => length.toLocaleString("en-US"));
  expect(docs).toContain(
    `Of its ${all} cases, ${run} have something to evaluate, and ${passed} of those pass. ${needMessages} of the rest`,
  );
});
