// CEL's comprehensions. Each round pays for the nodes of its body before it runs.
import type { Compilation, Compiled, Evaluate, Run, Scope } from "./compilation.js";
import { sortedBy } from "./functions/lists.js";
import { firm, itemOf, type Known, mayBe, partOf, typeName } from "./known.js";
import { declareLocal } from "./locals.js";
import { attempt, compileTest, type Test } from "./logic.js";
import type { Node } from "./parse.js";
import { BuiltMap, weightOfKey } from "./values/built-map.js";
import { Failure, fail } from "./values/failure.js";
import { CelMap, celReading, isList, jsonReading, type Kind, kindOf, type Value } from "./values/value.js";

/** Calls `visit` with the first variable's value for each round, until it gives true. */
type Rounds = (run: Run, visit: (item: Value) => boolean | undefined) => void;

interface Loop {
  readonly rounds: Rounds;
  /** Always true where the loop has no condition. */
  readonly test: Test;
  readonly transform: Evaluate;
}

interface LoopKind {
  /** Its arguments, in each form that it has: `v` is a variable, `?` a condition and `=` a value. */
  readonly forms: readonly string[];
  readonly result: Kind;
  run(loop: Loop, run: Run): Value;
}

const STEPS_PER_ROUND = 10;

/** `all` ends at the first false, and `exists` at the first true. Only without one does a failure count. */
const quantifier = (decisive: boolean): LoopKind => ({
  forms: ["v?", "vv?"],
  result: "bool",
  run({ rounds, test }, run) {
    let outcome: boolean | Failure = !decisive;
    rounds(run, () => {
      const verdict = attempt(test, run);
      if (verdict === decisive || outcome === !decisive) outcome = verdict;
      return verdict === decisive;
    });
    if ((outcome as boolean | Failure) instanceof Failure) throw outcome;
    return outcome;
  },
});

function collect<T>({ rounds, test }: Loop, run: Run, make: (item: Value) => T): T[] {
  const made: T[] = [];
  rounds(run, (item) => void (test(run) && made.push(make(item))));
  return made;
}

const EXISTS_ONE: LoopKind = {
  forms: ["v?", "vv?"],
  result: "bool",
  run: (loop, run) => collect(loop, run, () => null).length === 1,
};

const transformed = (loop: Loop, run: Run): Value[] => collect(loop, run, () => loop.transform(run));

const LOOPS: Readonly<Record<string, LoopKind>> = {
  ".all": quantifier(false),
  ".exists": quantifier(true),
  ".exists_one": EXISTS_ONE,
  ".existsOne": EXISTS_ONE,
  ".filter": { forms: ["v?"], result: "list", run: (loop, run) => collect(loop, run, (item) => item) },
  ".map": { forms: ["v=", "v?="], result: "list", run: transformed },
  ".transformList": { forms: ["vv=", "vv?="], result: "list", run: transformed },
  ".transformMap": {
    forms: ["vv=", "vv?="],
    result: "map",
    run(loop, run) {
      const map = new BuiltMap();
      collect(loop, run, (key) => {
        run.budget.spend(STEPS_PER_ROUND * 2);
        map.set(key, loop.transform(run));
      });
      return map;
    },
  },
  ".sortBy": {
    forms: ["v="],
    result: "list",
    run(loop, run) {
      const items: Value[] = [];
      const keys = collect(loop, run, (item) => {
        items.push(item);
        return loop.transform(run);
      });
      return sortedBy(items, keys, run.budget);
    },
  },
};

/** Undefined unless the method is a loop that takes these arguments. */
export function compileLoop(
  compilation: Compilation,
  name: string,
  args: readonly Node[],
  outer: Scope,
): Compiled | undefined {
  const kind = name.startsWith(".") ? LOOPS[name] : undefined;
  const form = kind?.forms.find(({ length }) => length === args.length - 1);
  if (!kind || !form) return undefined;
  const [rangeNode, ...rest] = args as [Node, ...Node[]];
  const range = compilation.compile(rangeNode, outer);
  if (!mayBe(range, "list", "map"))
    compilation.mistyped(rangeNode, [range], `${name.slice(1)} goes over a list or a map, not ${typeName(range)}`);
  let scope = outer;
  const slots = variablesOf(range, form).map((known, index) => {
    const local = declareLocal(compilation, rest[index] as Node, known, scope);
    scope = local.scope;
    return local.slot;
  });
  const [testNode, valueNode] = [rest[form.indexOf("?")], rest[form.indexOf("=")]];
  const stepsOutside = compilation.steps;
  compilation.steps = STEPS_PER_ROUND;
  const test = testNode ? compileTest(compilation, testNode, scope) : ALWAYS;
  const transform = valueNode ? compilation.compile(valueNode, scope).evaluate : ALWAYS;
  const rounds = roundsOver(range.evaluate, slots, compilation.steps);
  compilation.steps = stepsOutside;
  return { ...firm(kind.result), evaluate: kind.run.bind(kind, { rounds, test, transform }) };
}

const ALWAYS = (): boolean => true;

function variablesOf(range: Known, form: string): Known[] {
  if (!form.startsWith("vv")) return [itemOf(range)];
  return [typeName(range) === "list" ? { kinds: ["int"] } : itemOf(range), partOf(range)];
}

/** One variable holds an element or a key. Two hold an index or a key, and then its value. */
function roundsOver(range: Evaluate, [first = 0, second]: readonly number[], steps: number): Rounds {
  return (run, visit) => {
    const { budget, slots } = run;
    const given = range(run);
    const unpacked = celReading(given, budget);
    const container = isList(unpacked) || unpacked instanceof CelMap ? unpacked : jsonReading(given);
    const map = container instanceof CelMap ? container : undefined;
    const items = map?.keys(budget) ?? container;
    if (!isList(items)) return fail(`A loop goes over a list or a map, not ${kindOf(items)}`);
    for (let index = 0; index < items.length; index++) {
      const item = items.at(index) as Value;
      budget.spend(map ? steps + weightOfKey(item) : steps);
      const head = second === undefined || map ? item : BigInt(index);
      slots[first] = head;
      if (second !== undefined) slots[second] = map ? map.get(item) : item;
      if (visit(head)) return;
    }
  };
}
