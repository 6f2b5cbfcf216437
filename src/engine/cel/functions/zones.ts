import type { Budget } from "../../../base/budget.js";
import { quote } from "../../../base/wording.js";
import { fail } from "../values/failure.js";
import type { Timestamp } from "../values/time.js";

/** A moment as the clocks of some place show it. */
export interface LocalTime {
  /** Its UTC parts are the local ones. */
  readonly clock: Date;
  readonly nanos: number;
  readonly offsetSeconds: number;
  /** Such as EST. Undefined for a zone that has no letters in American English. */
  abbreviation(): string | undefined;
}

const STEPS_PER_ZONE = 19_000;
const STEPS_PER_LOOK_UP = 500;
const MAX_ZONE_LENGTH = 64;
const MAX_FORMATS_KEPT = 100;

const formats = new Map<string, Intl.DateTimeFormat>();
const paidFor = new WeakMap<Budget, Map<string, Intl.DateTimeFormat>>();

function makeFormat(timeZone: string, timeZoneName: "longOffset" | "short"): Intl.DateTimeFormat | undefined {
  try {
    return timeZone.length > MAX_ZONE_LENGTH ? undefined : new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName });
  } catch {
    return undefined;
  }
}

/** Each call pays for loading a zone, so that no other call has a say in its cost. */
function zoneName(zone: string, style: "longOffset" | "short", milliseconds: number, budget: Budget): string {
  const key = `${style} ${zone}`;
  const paid = paidFor.get(budget) ?? new Map<string, Intl.DateTimeFormat>();
  budget.spend(STEPS_PER_LOOK_UP + (paid.has(key) ? 0 : STEPS_PER_ZONE));
  const format =
    paid.get(key) ??
    formats.get(key) ??
    makeFormat(zone, style) ??
    fail(`${quote(zone)} is not a time zone such as Europe/Oslo or +02:00`);
  if (formats.size >= MAX_FORMATS_KEPT) formats.clear();
  formats.set(key, format);
  paidFor.set(budget, paid.set(key, format));
  return format.format(milliseconds).split(" ").at(-1) as string;
}

function parseOffset(text: string): number | undefined {
  const match = /^([+−-]?)([01]\d|2[0-3]):([0-5]\d)(?::(\d\d))?$/.exec(text);
  if (!match) return undefined;
  const [, sign, hours, minutes, seconds = 0] = match;
  return (sign && sign !== "+" ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** `zone` is an IANA name or an offset. */
export function localTime(time: Timestamp, zone: string, budget: Budget): LocalTime {
  const milliseconds = time.seconds * 1000;
  const fixed = zone === "UTC" ? 0 : parseOffset(zone);
  const offsetSeconds =
    fixed ?? parseOffset(zoneName(zone, "longOffset", milliseconds, budget).slice("GMT".length)) ?? 0;
  return {
    clock: new Date(milliseconds + offsetSeconds * 1000),
    nanos: time.nanosOfSecond,
    offsetSeconds,
    abbreviation() {
      if (fixed !== undefined) return zone === "UTC" ? zone : undefined;
      return /^[A-Z]+$/.exec(zoneName(zone, "short", milliseconds, budget))?.[0];
    },
  };
}

/** From 0. */
export function dayOfYear(clock: Date): number {
  const newYear = new Date(clock);
  newYear.setUTCMonth(0, 1);
  return Math.round((clock.getTime() - newYear.getTime()) / 86_400_000);
}
