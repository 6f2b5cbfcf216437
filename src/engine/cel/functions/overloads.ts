// How functions are declared, and how a call finds the one that fits its values.
import type { Budget } from "../../../base/budget.js";
import type { Random } from "../../../base/random.js";
import { fail } from "../values/failure.js";
import { celReading, Dual, jsonReading, KINDS, type Kind, kindOf, type Value, weightOf } from "../values/value.js";

/** What a function gets after its arguments. */
export interface Context {
  readonly budget: Budget;
  readonly random: Random;
}

/** One pass over each argument that is text or bytes is paid for already. It pays for any more before doing it. */
type Implementation = (...args: never[]) => Value;

/**
 * Functions by signature: `name(int, int|uint): int`, with `(string).name(): int` for a method. A parameter `dyn`
 * takes any value, and `raw` also gets a {@link Dual} as it is.
 */
export type Definitions = Readonly<Record<string, Implementation>>;

export interface Overload {
  /** A method's receiver is the first. */
  readonly parameters: readonly ReadonlySet<Kind>[];
  readonly takesDuals: boolean;
  /** Undefined if it depends on the values. */
  readonly result: Kind | undefined;
  readonly run: (...args: (Value | Context)[]) => Value;
}

const SIGNATURE = /^(?:\((.+)\)(?=\.))?(.+)\((.*)\): (\w+)$/;
const ALIASES: Record<string, readonly Kind[]> = { dyn: KINDS, raw: KINDS, number: ["int", "uint", "double"] };

/** Operators and functions by name, which for a method starts with a dot. */
export type Library = ReadonlyMap<string, readonly Overload[]>;

export function overloadsByName(all: readonly Definitions[], base?: Library): Library {
  const byName = new Map(base);
  for (const [signature, run] of all.flatMap((definitions) => Object.entries(definitions))) {
    const [, receiver = "", name = "", listed = "", result] = SIGNATURE.exec(signature) as RegExpExecArray;
    const types = [receiver, ...listed.split(", ")].filter(Boolean);
    const overload: Overload = {
      parameters: types.map((type) => new Set(type.split("|").flatMap((kind) => ALIASES[kind] ?? (kind as Kind)))),
      takesDuals: types.includes("raw"),
      result: result === "dyn" ? undefined : (result as Kind),
      run: run as Overload["run"],
    };
    byName.set(name, [...(byName.get(name) ?? []), overload]);
  }
  return byName;
}

export const isOperator = (name: string): boolean => name === "in" || !/[a-z]/.test(name);

export function noOverload(name: string, types: readonly string[]): string {
  if (isOperator(name)) return `no such overload: ${types.length === 1 ? name + types[0] : types.join(` ${name} `)}`;
  const [receiver, rest] = name.startsWith(".") ? [types[0], types.slice(1)] : ["", types];
  return `found no matching overload for '${receiver}${name}(${rest.join(", ")})'`;
}

function fitting(overloads: readonly Overload[], args: readonly Value[]): Overload | undefined {
  const kinds = args.map(kindOf);
  return overloads.find(({ parameters }) => kinds.every((kind, index) => parameters[index]?.has(kind)));
}

const STEPS_PER_READING = 20;

/** Every number of a Struct is a double, and people write `lists.range(request.count)`. */
const wholeAsInt = (value: Value): Value => (Number.isSafeInteger(value) ? BigInt(value as number) : value);

/** Calls the first of `overloads`, which all take as many arguments as there are, that fits some reading of them. */
export function callOverload(name: string, overloads: readonly Overload[], args: Value[], context: Context): Value {
  const { budget } = context;
  const hasDuals = !overloads[0]?.takesDuals && args.some((arg) => arg instanceof Dual);
  let read = hasDuals ? args.map((arg) => celReading(arg, budget)) : args;
  let overload = fitting(overloads, read);
  if (!overload) {
    budget.spend(STEPS_PER_READING);
    const asJson = args.map(jsonReading);
    const others = isOperator(name) ? [asJson] : [asJson, read.map(wholeAsInt), asJson.map(wholeAsInt)];
    read = others.find((reading) => fitting(overloads, reading)) ?? fail(noOverload(name, read.map(kindOf)));
    overload = fitting(overloads, read) as Overload;
  }
  for (const arg of read) budget.spend(weightOf(arg));
  return overload.run(...read, context);
}
