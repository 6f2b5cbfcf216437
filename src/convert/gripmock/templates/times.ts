// Times, and the durations that a delay is made of.
import { getOwn } from "../../../base/json.js";
import { celDouble, celIf, celUsing } from "../../dialect/cel.js";
import { noEquivalent } from "../../dialect/templates.js";
import { type GoValue, integer, integerOf, numberOf, stringOf, text } from "./values.js";

export const UNIT_MS: Record<string, number> = {
  ns: 1e-6,
  us: 1e-3,
  µs: 1e-3,
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
};

/** A Go duration, such as `1m30s`, in milliseconds. */
export function parseDuration(duration: string): number | undefined {
  let total = 0;
  const rest = duration.replace(/(\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})(ns|us|µs|ms|s|m|h)/gy, (_, amount, unit) => {
    total += Number(amount) * (UNIT_MS[unit] as number);
    return "";
  });
  return rest === "" || duration === "0" ? total : undefined;
}

const TIME_METHODS: Record<string, (time: string, args: readonly GoValue[]) => GoValue> = {
  UTC: timeValue,
  Unix: (time) => integer(`int(${time})`),
  UnixMilli: (time) => integer(`(int(${time}) * 1000 + ${time}.getMilliseconds())`),
  UnixMicro: (time) => integer(`(int(${time}) * 1000000 + ${time}.getMilliseconds() * 1000)`),
  UnixNano: (time) => integer(`(int(${time}) * 1000000000 + ${time}.getMilliseconds() * 1000000)`),
  Format: (time, [layout]) => text(`${time}.format(${stringOf(layout ?? noEquivalent("Format without a layout"))})`),
  Add: (time, [nanos]) =>
    timeValue(`(${time} + duration(string(${integerOf(nanos ?? noEquivalent("Add without a duration"))}) + "ns"))`),
  Year: (time) => integer(`${time}.getFullYear()`),
  Month: (time) => text(`${time}.format("January")`),
  Weekday: (time) => text(`${time}.format("Monday")`),
  Day: (time) => integer(`${time}.getDate()`),
  Hour: (time) => integer(`${time}.getHours()`),
  Minute: (time) => integer(`${time}.getMinutes()`),
  Second: (time) => integer(`${time}.getSeconds()`),
};

export function timeValue(cel: string): GoValue {
  const member = (name: string, args: readonly GoValue[]): GoValue =>
    (getOwn(TIME_METHODS, name) ?? noEquivalent(`the method ${name} of a time`))(cel, args);
  return { type: "time", cel, member };
}

const millis = (cel: string): GoValue => ({ type: "millis", cel });

/** As a double. Text is a Go duration, and a number is in milliseconds. */
export function millisOf(value: GoValue): string {
  const { type, cel, literal, exists } = value;
  if (type === "millis") return cel;
  if (typeof literal === "string") return celDouble(parseDuration(literal) ?? noEquivalent(`the duration ${cel}`));
  if (type !== "string") return numberOf(value);
  return celIf(
    exists,
    celUsing("d", cel, (d) => celIf(`${d} == ""`, "0.0", `double(duration(${d}).getMilliseconds())`)),
    "0.0",
  );
}

export const inUnit = (amount: GoValue, unit: string): GoValue => {
  const factor = getOwn(UNIT_MS, unit) ?? noEquivalent(`the unit ${unit}`);
  return millis(factor === 1 ? numberOf(amount) : `(${numberOf(amount)} * ${celDouble(factor)})`);
};

/** Beyond it, a doubled millisecond is weeks. */
const MAX_DOUBLINGS = 32;

export const DURATION_FUNCTIONS = {
  duration: (amount: GoValue, unit?: GoValue): GoValue => inUnit(amount, String(unit ? unit.literal : "ms")),
  regressive: (attempt: GoValue, start: GoValue, step: GoValue): GoValue =>
    millis(
      `math.greatest(0.0, ${millisOf(start)} - math.greatest(0.0, ${numberOf(attempt)} - 1.0) * ${millisOf(step)})`,
    ),
  backoff(attempt: GoValue, base: GoValue, limit?: GoValue): GoValue {
    const doublings = `math.least(math.greatest(${integerOf(attempt)} - 1, 0), ${MAX_DOUBLINGS})`;
    const grown = `(${millisOf(base)} * double(math.bitShiftLeft(1, ${doublings})))`;
    return millis(limit ? `math.least(${grown}, ${millisOf(limit)})` : grown);
  },
  jitter: (low: GoValue, high: GoValue): GoValue =>
    millis(celUsing("low", millisOf(low), (from) => `(${from} + random() * (${millisOf(high)} - ${from}))`)),
};
