// `'%s has %d'.format([name, count])`, as CEL's string extension defines it.
import type { Budget } from "../../../base/budget.js";
import { fail } from "../values/failure.js";
import { Timestamp } from "../values/time.js";
import { STEPS_PER_TIME_TEXT } from "../values/to-json.js";
import {
  bufferOf,
  CelMap,
  CelType,
  celReading,
  Dual,
  elementsOf,
  isList,
  kindOf,
  type List,
  numberIn,
  Optional,
  type Value,
  weightOf,
} from "../values/value.js";
import type { Context, Definitions } from "./overloads.js";

const STEPS_PER_CLAUSE = 40;
const STEPS_PER_DIGIT = 2;
const DEFAULT_PRECISION = 6;
const MAX_PRECISION = 99;

function asText(given: Value, budget: Budget): string {
  const value = given instanceof Dual && given.isEnum ? given.json : celReading(given, budget);
  budget.spend(STEPS_PER_CLAUSE + weightOf(value));
  if (value instanceof Uint8Array) return bufferOf(value).toString();
  if (value instanceof CelType) return value.name;
  if (value instanceof Optional) return asText(value.value ?? null, budget);
  if (isList(value))
    return `[${joined(
      elementsOf(value, budget).map((element) => asText(element, budget)),
      budget,
    )}]`;
  if (value instanceof CelMap) return mapAsText(value, budget);
  if (typeof value === "object") budget.spend(STEPS_PER_TIME_TEXT);
  return value instanceof Timestamp ? value.toShortestString() : String(numberIn(value) ?? value);
}

/** Each level of nesting copies the text inside it. */
function joined(parts: readonly string[], budget: Budget): string {
  for (const part of parts) budget.spend(weightOf(part));
  return parts.join(", ");
}

function mapAsText(map: CelMap, budget: Budget): string {
  const entries = map.keys(budget).map((key) => [asText(key, budget), asText(map.get(key) ?? null, budget)] as const);
  entries.sort(([left], [right]) => {
    budget.spend(4 + weightOf(left));
    return left < right ? -1 : 1;
  });
  return `{${joined(
    entries.map(([key, value]) => `${key}: ${value}`),
    budget,
  )}}`;
}

/** JavaScript's `toFixed` rounds a tie away from zero, and gives large numbers an exponent. */
function fixed(value: bigint | number, precision: number): string {
  if (typeof value === "bigint" || Math.abs(value) >= 1e21)
    return `${BigInt(value)}${precision ? "." : ""}${"0".repeat(precision)}`;
  const isTie = (Math.abs(value) * 2 ** (precision + 1)) % 2 === 1;
  const cut = value.toFixed(precision + 1).replace(/\.?\d$/, "");
  return isTie && /[02468]$/.test(cut) ? cut : value.toFixed(precision);
}

const RADIXES: Record<string, number> = { b: 2, o: 8, d: 10, x: 16 };

/** Undefined if the verb does not take such a value. */
function numberAsText(number: bigint | number, verb: string, precision: number, budget: Budget): string | undefined {
  if (typeof number === "number" && !Number.isFinite(number)) return "def".includes(verb) ? String(number) : undefined;
  budget.spend((precision + Math.log2(Math.abs(Number(number)) + 1)) * STEPS_PER_DIGIT);
  if (verb === "f") return fixed(number, precision);
  if (verb === "e")
    return Number(number)
      .toExponential(precision)
      .replace(/e([+-])(\d)$/, "e$10$2");
  if (typeof number === "bigint" || Number.isInteger(number)) return BigInt(number).toString(RADIXES[verb]);
  return verb === "d" ? String(number) : undefined;
}

function clause(given: Value, verb: string, precision: number, budget: Budget): string {
  if (verb === "s") return asText(given, budget);
  if (verb === "X") return clause(given, "x", precision, budget).toUpperCase();
  const value = celReading(given, budget);
  budget.spend(weightOf(value) * 4);
  if (verb === "b" && typeof value === "boolean") return value ? "1" : "0";
  if (verb === "x" && (typeof value === "string" || value instanceof Uint8Array))
    return Buffer.from(value).toString("hex");
  const number = numberIn(value);
  const text = number === undefined ? undefined : numberAsText(number, verb, precision, budget);
  return text ?? fail(`%${verb} cannot format this ${kindOf(value)}`);
}

function format(template: string, values: List, { budget }: Context): string {
  budget.spend(template.length);
  let used = 0;
  return template.replace(/%(?:\.(\d+))?(.?)/gs, (whole, digits: string | undefined, verb: string) => {
    budget.spend(STEPS_PER_CLAUSE);
    if (whole === "%%") return "%";
    if (!/[sdfebxXo]/.test(verb)) fail(`%${verb} is no format; there are %s, %d, %f, %e, %b, %o, %x, %X and %%`);
    const precision = Number(digits ?? DEFAULT_PRECISION);
    if (precision > MAX_PRECISION) fail(`A format can have at most ${MAX_PRECISION} decimals`);
    if (used >= values.length) fail("The format has more places than the list has values");
    return clause(values.at(used++) as Value, verb, precision, budget);
  });
}

export const FORMAT: Definitions = { "(string).format(list): string": format };
