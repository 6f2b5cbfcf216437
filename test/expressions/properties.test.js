import fc from "fast-check";
import { expect, test } from "vitest";
import { Budget } from "../../src/base/budget.js";
import { StubwireError } from "../../src/base/errors.js";
import { resolveLimits } from "../../src/base/limits.js";
import { gatherWarnings } from "../../src/base/warn.js";
import { Expression, ExpressionError } from "../../src/engine/cel/expression.js";
import { library } from "../../src/engine/cel/functions/library.js";
import { isOperator } from "../../src/engine/cel/functions/overloads.js";
import { ANY_SHAPE } from "../../src/engine/protocol/shape.js";

const holds = (property, numRuns = 200) => fc.assert(property, { seed: 15, numRuns });
const compile = (source) => new Expression(source, ANY_SHAPE, "");

function inputWith(request, maxSteps) {
  const budget = new Budget(resolveLimits(maxSteps && { maxSteps }));
  const requests = [request];
  return {
    requests,
    history: requests,
    metadata: {},
    messageIndex: 0,
    deadlineMs: null,
    callCount: 0,
    budget,
    random: () => 0.5,
  };
}
const evaluate = (source, request, maxSteps) => compile(source).evaluate(inputWith(request, maxSteps));

test("times and durations keep every nanosecond through text and arithmetic", () => {
  const source = `cel.bind(d, duration(request.nanos + 'ns'), cel.bind(t, timestamp(0) + d,
    [duration(string(d)) == d, timestamp(string(t)) == t, t - timestamp(0) == d, t - d == timestamp(0),
     timestamp(t.format('2006-01-02T15:04:05.999999999Z07:00', '-09:30')) == t]))`;
  const nanos = fc.bigInt({ min: -(10n ** 19n), max: 10n ** 20n });
  holds(fc.property(nanos, (value) => void expect(evaluate(source, { nanos: String(value) })).not.toContain(false)));
});

test("places in a string count code points", () => {
  const source =
    "[size(request.s), request.s.split(''), request.s.substring(request.at), request.s.charAt(request.at)]";
  holds(
    fc.property(fc.array(fc.constantFrom("a", "é", "😀", "\uffff")), fc.nat(), (points, seed) => {
      const at = seed % (points.length + 1);
      expect(evaluate(source, { s: points.join(""), at })).toEqual([
        points.length,
        points,
        points.slice(at).join(""),
        points[at] ?? "",
      ]);
    }),
  );
});

test("any JSON equals itself, and comes back unchanged", () => {
  holds(
    fc.property(fc.json(), (text) => {
      const value = JSON.parse(text);
      expect(evaluate("[request.value == dyn(request).value, request.value]", { value })).toEqual([true, value]);
    }),
  );
});

test("every function, given any values, gives a result or says why not", () => {
  const values =
    `0|-1|3|9223372036854775807|1u|2.5|1e300|(0.0/0.0)|''|'a😀'|'%s%d%.3f'|'UTC'|b'\\xff'|true|null|[]|[1, 2.5]
    |['a', [null]]|{}|{1: now}|now|duration('-1s')|int|optional.none()|request|request.list`.split(/\s*\|/);
  const forms = [...library()].flatMap(([name, overloads]) =>
    overloads.map(({ parameters }) => [name, parameters.length]),
  );
  const written = (name, args) => {
    if (isOperator(name)) return args.length === 1 ? name + args[0] : args.join(` ${name} `);
    return name.startsWith(".") ? `${args[0]}${name}(${args.slice(1)})` : `${name}(${args})`;
  };
  const operands = fc.array(fc.constantFrom(...values), { minLength: 4, maxLength: 4 });
  holds(
    fc.property(fc.constantFrom(...forms), operands, ([name, count], args) => {
      const source = written(
        name,
        args.slice(0, count).map((arg) => `dyn(${arg})`),
      );
      try {
        expect(
          gatherWarnings(
            () => {},
            () => evaluate(source, { list: [1, "a"] }),
          ),
        ).toBeDefined();
      } catch (error) {
        const isOverBudget = error instanceof StubwireError && error.code === "limit_exceeded";
        if (!(error instanceof ExpressionError || isOverBudget)) throw error;
      }
    }),
    4000,
  );
});

test("reading one part of a huge request costs what it does in a small one", () => {
  const request = { list: Array(100_000).fill({ a: 1 }), text: "a".repeat(1_000_000), n: 1 };
  expect(evaluate("request.list[99999].a + request.n + size(request.list)", request, 200)).toBe(100_002);
});

test("an expression sees what history has gained since it last ran", () => {
  const expression = compile("history.map(m, m.n)");
  const input = inputWith({ n: 1 });
  expect(expression.evaluate(input)).toEqual([1]);
  input.history.push({ n: 2 });
  expect(expression.evaluate(input)).toEqual([1, 2]);
});
