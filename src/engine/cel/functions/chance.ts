import { getOwn } from "../../../base/json.js";
import { PLAUSIBLE_TEXTS } from "../../../base/plausible-texts.js";
import { type Random, randomInteger, randomUuid } from "../../../base/random.js";
import { quote, suggest } from "../../../base/wording.js";
import { fail } from "../values/failure.js";
import { celReading, type List, numberIn, type Value } from "../values/value.js";
import type { Context, Definitions } from "./overloads.js";

export const RANDOM_FUNCTIONS = ["uuid", "random", "random_int", "random_item", "fake"];

const STEPS_PER_DRAW = 200;
const STEPS_PER_FAKE = 800;

function draw({ budget, random }: Context, steps = STEPS_PER_DRAW): Random {
  budget.spend(steps);
  return random;
}

/** Undefined for a name that `fake` knows. */
export function problemWithFake(name: string): string | undefined {
  if (Object.hasOwn(PLAUSIBLE_TEXTS, name)) return undefined;
  return `fake does not know ${quote(name)}; ${suggest(name, Object.keys(PLAUSIBLE_TEXTS))}`;
}

function boundOf(given: Value, { budget }: Context): number {
  const value = celReading(given, budget);
  const isPlain = typeof value !== "object" || value === null;
  return Number(isPlain ? value : numberIn(value));
}

export const CHANCE: Definitions = {
  "uuid(): string": (context: Context) => randomUuid(draw(context)),
  "random(): double": (context: Context) => draw(context)(),
  "random_int(dyn, dyn): int": (min: Value, max: Value, context: Context) => {
    const drawn = randomInteger(draw(context), boundOf(min, context), boundOf(max, context));
    return Number.isInteger(drawn) ? BigInt(drawn) : fail("random_int takes two whole numbers");
  },
  "random_item(list): dyn": (list: List, context: Context) => {
    const index = randomInteger(draw(context), 0, list.length - 1);
    return list.length === 0 ? null : (list.at(index) as Value);
  },
  "fake(string): string": (name: string, context: Context) => {
    const random = draw(context, STEPS_PER_FAKE);
    return getOwn(PLAUSIBLE_TEXTS, name)?.(random, "") ?? fail(`fake does not know ${quote(name)}`);
  },
};
