// Runs the cases of @bufbuild/cel-spec. Their messages go through protobuf's wire form and Stubwire's own schema code.
import { tests } from "@bufbuild/cel-spec/testdata/conformance.js";
import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import { fromJson as messageFromJson, toBinary } from "@bufbuild/protobuf";
import { AnySchema, FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import { Budget } from "../../src/base/budget.js";
import { StubwireError } from "../../src/base/errors.js";
import { jsonEquals } from "../../src/base/json.js";
import { resolveLimits } from "../../src/base/limits.js";
import { compileProgram } from "../../src/engine/cel/compile.js";
import { ofShape } from "../../src/engine/cel/known.js";
import { parse, Refusal } from "../../src/engine/cel/parse.js";
import { BuiltMap } from "../../src/engine/cel/values/built-map.js";
import { equals } from "../../src/engine/cel/values/compare.js";
import { Failure } from "../../src/engine/cel/values/failure.js";
import { fromJson } from "../../src/engine/cel/values/from-json.js";
import { toJson } from "../../src/engine/cel/values/to-json.js";
import { celReading, kindOf, TYPES, Uint } from "../../src/engine/cel/values/value.js";
import { builtinPool } from "../../src/schema/descriptors/builtin-files.js";
import { protoFileOf } from "../../src/schema/descriptors/descriptors.js";
import { FilePool } from "../../src/schema/descriptors/file-pool.js";
import { TypeRegistry } from "../../src/schema/protojson/type-registry.js";

const registry = getTestRegistry();
const pool = new FilePool(builtinPool());
for (const { proto } of new Set([...registry].map(({ file }) => file)))
  if (proto.package.startsWith("cel.")) pool.add(protoFileOf(toBinary(FileDescriptorProtoSchema, proto)));
const types = TypeRegistry.of(pool);

/** @type {(suite: object, path: string[]) => object[]} */
function casesOf(suite, path) {
  return [
    ...(suite.tests ?? []).map(({ original }) => ({ ...original, id: [...path, original.name].join("/") })),
    ...(suite.suites ?? []).flatMap((inner) => casesOf(inner, [...path, inner.name])),
  ];
}

/** `TestAllTypes{}` has no fields to compute, so a variable that holds an empty message can stand for it. */
function withEmptyMessageBound(original) {
  const expr = original.expr.replaceAll(/(?<![.\w])TestAllTypes\{\}/g, "empty_message");
  if (expr === original.expr || !original.container) return original;
  const objectValue = { "@type": `type.googleapis.com/${original.container}.TestAllTypes` };
  return { ...original, expr, bindings: { ...original.bindings, empty_message: { value: { objectValue } } } };
}

export const CASES = casesOf(tests, []).map(withEmptyMessageBound);

function decodeMessage(objectValue) {
  const { typeUrl, value: bytes } = messageFromJson(AnySchema, objectValue, { registry });
  const type = types.find(typeUrl.split("/").at(-1));
  return { shape: type.value, json: type.value.fromWire(type.decode(Buffer.from(bytes))) };
}

const READERS = {
  nullValue: () => null,
  boolValue: Boolean,
  stringValue: String,
  int64Value: BigInt,
  uint64Value: (text) => new Uint(BigInt(text)),
  doubleValue: Number,
  bytesValue: (text) => Buffer.from(text, "base64"),
  enumValue: ({ value = 0 }) => BigInt(value),
  typeValue: (name) => Object.values(TYPES).find((type) => type.name === name),
  listValue: ({ values = [] }) => values.map(read),
  mapValue: ({ entries = [] }) =>
    entries.reduce((map, { key, value }) => map.set(read(key), read(value)), new BuiltMap()),
  objectValue(given) {
    const { json, shape } = decodeMessage(given);
    return fromJson(json, shape);
  },
};

function read(value) {
  const [[form, content]] = Object.entries(value);
  return READERS[form](content);
}

/** Stricter than CEL's equality: the types must be the same at every depth. */
function isSame(given, wanted, budget) {
  const [actual, expected] = [celReading(given, budget), celReading(wanted, budget)];
  const kind = kindOf(expected);
  if (kindOf(actual) !== kind) return false;
  if (kind === "double") return Object.is(actual, expected);
  if (kind === "list") {
    const places = Array.from({ length: expected.length }, (_, index) => index);
    return actual.length === expected.length && places.every((at) => isSame(actual.at(at), expected.at(at), budget));
  }
  if (kind !== "map")
    return equals(actual, expected, budget) && jsonEquals(toJson(actual, budget), toJson(expected, budget));
  const keys = actual.keys(budget);
  const hasEntry = (key) =>
    keys.some((own) => isSame(own, key, budget)) && isSame(actual.get(key), expected.get(key), budget);
  return keys.length === expected.keys(budget).length && expected.keys(budget).every(hasEntry);
}

/**
 * A case that expects an error passes on any error of evaluation or of types, but not on one of syntax. An unknown name
 * counts only where the case runs unchecked.
 * @type {(testCase: object) => string | undefined} what went wrong, if anything
 */
export function problemWith({ expr, bindings = {}, evalError, anyEvalErrors, disableCheck, value, typedResult }) {
  const expectsError = Boolean(evalError ?? anyEvalErrors);
  const budget = new Budget(resolveLimits());
  const variables = new Map(
    Object.entries(bindings).map(([name, { value }]) => [
      name,
      value.objectValue ? ofShape(decodeMessage(value.objectValue).shape, true) : {},
    ]),
  );
  let result;
  try {
    parse(expr);
  } catch (error) {
    return error.message;
  }
  try {
    const readVariable = (name) => read(bindings[name].value);
    result = compileProgram(expr, variables).evaluate({ budget, random: Math.random, slots: [], readVariable });
  } catch (error) {
    if (![Failure, Refusal, StubwireError].some((kind) => error instanceof kind)) throw error;
    const isUnsupported = error instanceof Refusal && !disableCheck && !/overload|condition/.test(error.message);
    return expectsError && !isUnsupported ? undefined : error.message;
  }
  const expected = expectsError ? undefined : read(value ?? typedResult?.result ?? { boolValue: true });
  return expected !== undefined && isSame(result, expected, budget)
    ? undefined
    : `gives the ${kindOf(result)} ${String(toJson(result, budget))}`;
}
