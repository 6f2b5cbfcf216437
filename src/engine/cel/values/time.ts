// Times and durations, to the nanosecond and within protobuf's ranges.
import { fail } from "./failure.js";

export const NANOS = {
  ns: 1n,
  us: 1000n,
  µs: 1000n,
  μs: 1000n,
  ms: 1_000_000n,
  s: 1_000_000_000n,
  m: 60_000_000_000n,
  h: 3_600_000_000_000n,
} as const;

const FIRST_TIME = -62_135_596_800n * NANOS.s;
const END_OF_TIME = 253_402_300_800n * NANOS.s;
const DURATION_BOUND = 315_576_000_001n * NANOS.s;

/** No time or duration needs more, and the bound keeps reading one cheap. */
const MAX_TEXT_LENGTH = 64;

const nineDigits = (nanos: bigint | number): string => String(nanos).padStart(9, "0");
const shortestFraction = (nanos: bigint | number): string => `.${nineDigits(nanos)}`.replace(/\.?0*$/, "");

export class Timestamp {
  constructor(readonly nanos: bigint) {
    if (nanos < FIRST_TIME || nanos >= END_OF_TIME) fail("The timestamp is outside the years 1 to 9999");
  }

  static ofMilliseconds(milliseconds: number): Timestamp {
    return new Timestamp(BigInt(milliseconds) * NANOS.ms);
  }

  /** Since 1970, rounded down. */
  get seconds(): number {
    return Number((this.nanos - FIRST_TIME) / NANOS.s + FIRST_TIME / NANOS.s);
  }

  get nanosOfSecond(): number {
    return Number((this.nanos - FIRST_TIME) % NANOS.s);
  }

  /** RFC 3339, with 3, 6 or 9 digits after the seconds. */
  toString(): string {
    return this.withFraction(`.${nineDigits(this.nanosOfSecond).replace(/(000){1,2}$/, "")}`);
  }

  /** RFC 3339, with no more digits than it needs. */
  toShortestString(): string {
    return this.withFraction(shortestFraction(this.nanosOfSecond));
  }

  private withFraction(fraction: string): string {
    return `${new Date(this.seconds * 1000).toISOString().slice(0, 19)}${fraction}Z`;
  }
}

export class Duration {
  constructor(readonly nanos: bigint) {
    if (nanos <= -DURATION_BOUND || nanos >= DURATION_BOUND) fail("The duration is over 10,000 years");
  }

  toString(): string {
    const size = this.nanos < 0n ? -this.nanos : this.nanos;
    return `${this.nanos < 0n ? "-" : ""}${size / NANOS.s}${shortestFraction(size % NANOS.s)}s`;
  }
}

const RFC_3339 = /^(\d{4}-\d\d-(\d\d))[Tt ](\d\d:\d\d:\d\d)(?:\.(\d+))?([Zz]|[+-]\d\d:\d\d)$/;

/** Undefined unless the text is RFC 3339, and names a day that exists. */
export function parseRfc3339(text: string): Timestamp | undefined {
  const match = text.length <= MAX_TEXT_LENGTH && RFC_3339.exec(text);
  if (!match) return undefined;
  const [, date = "", day, time, fraction = "", zone = ""] = match;
  const milliseconds = Date.parse(`${date}T${time}${zone.toUpperCase()}`);
  if (Number.isNaN(milliseconds) || (Number(day) > 28 && new Date(date).getUTCDate() !== Number(day))) return undefined;
  const nanos = BigInt(milliseconds) * NANOS.ms + BigInt(fraction.slice(0, 9).padEnd(9, "0"));
  return nanos >= FIRST_TIME && nanos < END_OF_TIME ? new Timestamp(nanos) : undefined;
}

/** Also takes other full dates that JavaScript knows, such as those of HTTP. */
export function parseTimestamp(text: string): Timestamp | undefined {
  const exact = parseRfc3339(text);
  if (exact || text.length < 20 || text.length > 30 || RFC_3339.test(text)) return exact;
  const milliseconds = Date.parse(text);
  return Number.isNaN(milliseconds) ? undefined : Timestamp.ofMilliseconds(milliseconds);
}

const DURATION_PART = /(?=\.?\d)(\d*)(?:\.(\d*))?(ns|[uµμ]s|ms|s|m|h)/y;

/** Go's form, such as `-1h30m` or `1.5s`; undefined for other text. */
export function parseDuration(text: string): Duration | undefined {
  if (text.length > MAX_TEXT_LENGTH) return undefined;
  const parts = text.replace(/^[+-]/, "");
  if (parts === "0") return new Duration(0n);
  let nanos = 0n;
  DURATION_PART.lastIndex = 0;
  do {
    const match = DURATION_PART.exec(parts);
    if (!match) return undefined;
    const [, whole = "", fraction = "", unit] = match;
    nanos += (BigInt(whole + fraction) * NANOS[unit as keyof typeof NANOS]) / 10n ** BigInt(fraction.length);
  } while (DURATION_PART.lastIndex < parts.length);
  return nanos < DURATION_BOUND ? new Duration(text.startsWith("-") ? -nanos : nanos) : undefined;
}
