import { type Duration, NANOS, type Timestamp } from "../values/time.js";
import type { Context, Definitions } from "./overloads.js";
import { formatTime } from "./time-layout.js";
import { dayOfYear, type LocalTime, localTime } from "./zones.js";

const STEPS_PER_CLOCK = 30;

function local(time: Timestamp, zone: string, { budget }: Context): LocalTime {
  budget.spend(STEPS_PER_CLOCK);
  return localTime(time, zone, budget);
}

const timePart = (name: string, read: (time: LocalTime) => number): Definitions => ({
  [`(timestamp).${name}(): int`]: (time: Timestamp, context: Context) => BigInt(read(local(time, "UTC", context))),
  [`(timestamp).${name}(string): int`]: (time: Timestamp, zone: string, context: Context) =>
    BigInt(read(local(time, zone, context))),
});

export const TIMES: Definitions = {
  ...timePart("getFullYear", ({ clock }) => clock.getUTCFullYear()),
  ...timePart("getMonth", ({ clock }) => clock.getUTCMonth()),
  ...timePart("getDate", ({ clock }) => clock.getUTCDate()),
  ...timePart("getDayOfMonth", ({ clock }) => clock.getUTCDate() - 1),
  ...timePart("getDayOfWeek", ({ clock }) => clock.getUTCDay()),
  ...timePart("getDayOfYear", ({ clock }) => dayOfYear(clock)),
  ...timePart("getHours", ({ clock }) => clock.getUTCHours()),
  ...timePart("getMinutes", ({ clock }) => clock.getUTCMinutes()),
  ...timePart("getSeconds", ({ clock }) => clock.getUTCSeconds()),
  ...timePart("getMilliseconds", ({ nanos }) => Math.floor(nanos / 1e6)),
  "(duration).getHours(): int": ({ nanos }: Duration) => nanos / NANOS.h,
  "(duration).getMinutes(): int": ({ nanos }: Duration) => nanos / NANOS.m,
  "(duration).getSeconds(): int": ({ nanos }: Duration) => nanos / NANOS.s,
  "(duration).getMilliseconds(): int": ({ nanos }: Duration) => nanos / NANOS.ms,
  "(timestamp).format(string): string": (time: Timestamp, layout: string, context: Context) =>
    formatTime(local(time, "UTC", context), layout, context.budget),
  "(timestamp).format(string, string): string": (time: Timestamp, layout: string, zone: string, context: Context) =>
    formatTime(local(time, zone, context), layout, context.budget),
};
