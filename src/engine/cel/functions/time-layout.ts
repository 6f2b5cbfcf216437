// Go's layouts, which show how one moment would be written: Mon Jan 2 15:04:05 MST 2006, at the offset -0700.
import type { Budget } from "../../../base/budget.js";
import { dayOfYear, type LocalTime } from "./zones.js";

const MONTHS = "January February March April May June July August September October November December".split(" ");
const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

const STEPS_PER_PART = 25;

const padded = (value: number, width = 2, filler = "0"): string => String(value).padStart(width, filler);
const hourOfTwelve = (clock: Date): number => clock.getUTCHours() % 12 || 12;

/** Where one name starts another, the longer comes first. */
const CLOCK_PARTS = new Map<string, (clock: Date) => string | number | undefined>([
  ["January", (clock) => MONTHS[clock.getUTCMonth()]],
  ["Jan", (clock) => MONTHS[clock.getUTCMonth()]?.slice(0, 3)],
  ["Monday", (clock) => DAYS[clock.getUTCDay()]],
  ["Mon", (clock) => DAYS[clock.getUTCDay()]?.slice(0, 3)],
  ["2006", (clock) => padded(clock.getUTCFullYear(), 4)],
  ["002", (clock) => padded(dayOfYear(clock) + 1, 3)],
  ["__2", (clock) => padded(dayOfYear(clock) + 1, 3, " ")],
  ["_2", (clock) => padded(clock.getUTCDate(), 2, " ")],
  ["01", (clock) => padded(clock.getUTCMonth() + 1)],
  ["02", (clock) => padded(clock.getUTCDate())],
  ["03", (clock) => padded(hourOfTwelve(clock))],
  ["04", (clock) => padded(clock.getUTCMinutes())],
  ["05", (clock) => padded(clock.getUTCSeconds())],
  ["06", (clock) => padded(clock.getUTCFullYear() % 100)],
  ["15", (clock) => padded(clock.getUTCHours())],
  ["1", (clock) => clock.getUTCMonth() + 1],
  ["2", (clock) => clock.getUTCDate()],
  ["3", hourOfTwelve],
  ["4", (clock) => clock.getUTCMinutes()],
  ["5", (clock) => clock.getUTCSeconds()],
  ["PM", (clock) => (clock.getUTCHours() < 12 ? "AM" : "PM")],
  ["pm", (clock) => (clock.getUTCHours() < 12 ? "am" : "pm")],
]);

/** What stops a name from being a part: `Month` is a word, and `_2006` has the year. */
const NOT_BEFORE: Record<string, string> = { Jan: "(?![a-z])", Mon: "(?![a-z])", _2: "(?!006)" };

const PART = new RegExp(
  [
    "MST",
    "[Z-]07(?::00:00|0000|:00|00)?",
    "[.,](?:0{1,9}|9{1,9})(?!\\d)",
    ...Array.from(CLOCK_PARTS.keys(), (name) => name + (NOT_BEFORE[name] ?? "")),
  ].join("|"),
  "g",
);

function offsetAs(layout: string, seconds: number): string {
  if (seconds === 0 && layout.startsWith("Z")) return "Z";
  const size = Math.abs(seconds);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60].map((part) => padded(part));
  return ((seconds < 0 ? "-" : "+") + parts.join(layout.includes(":") ? ":" : "")).slice(0, layout.length);
}

function fractionAs(layout: string, nanos: number): string {
  const fraction = (layout.charAt(0) + padded(nanos, 9)).slice(0, layout.length);
  return layout.endsWith("9") ? fraction.replace(/[.,]?0*$/, "") : fraction;
}

export function formatTime(time: LocalTime, layout: string, budget: Budget): string {
  const { clock, nanos, offsetSeconds } = time;
  budget.spend(layout.length);
  return layout.replace(PART, (part) => {
    budget.spend(STEPS_PER_PART);
    const ofClock = CLOCK_PARTS.get(part);
    if (ofClock) return String(ofClock(clock));
    if (part === "MST") return time.abbreviation() ?? offsetAs("-0700", offsetSeconds);
    return /^[.,]/.test(part) ? fractionAs(part, nanos) : offsetAs(part, offsetSeconds);
  });
}
