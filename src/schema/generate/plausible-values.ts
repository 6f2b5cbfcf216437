// Scalars that look right for a field's name. They depend on chance alone, never on the clock, so a seed repeats them.
import type protobuf from "protobufjs";
import { PLAUSIBLE_TEXTS, phrase, pick, plausibleTime } from "../../base/plausible-texts.js";
import { type Random, randomInteger } from "../../base/random.js";

export const snakeCase = (name: string): string => name.replace(/(?<=[a-z\d])[A-Z]/g, "_$&").toLowerCase();

const HEALTHY =
  /^((\w*(state|status|result|code)|err|error|ret|rc|[ek])_)?(active|ready|ok|success(ful)?|succeeded|done|completed?|serving|healthy|no_?err(or)?|no_more\w*)$|^(\w*_)?(err|error|failure)_(code_)?none$/;
const MEANINGLESS = /unspecified|unknown|invalid/;
const UNHEALTHY = /(^|_)(err|errors?|fail(ed|ure)?|denied|rejected|aborted|cancell?ed|timeout|unavailable|not)(_|$)/;

export function healthyValues({ name: typeName, values }: protobuf.Enum): string[] {
  const prefix = `${snakeCase(typeName)}_`;
  return Object.keys(values).filter((value) => {
    const name = snakeCase(value);
    return [name, name.replace(prefix, ""), prefix + name].some((spelling) => HEALTHY.test(spelling));
  });
}

/** A client that waits for something to be ready must come to an end. */
export function plausibleEnum(type: protobuf.Enum, random: Random): string {
  const names = Object.keys(type.values);
  const meaningful = names.filter((name) => !MEANINGLESS.test(snakeCase(name)));
  const harmless = meaningful.filter((name) => !UNHEALTHY.test(snakeCase(name)));
  return pick(random, [healthyValues(type), harmless].find(({ length }) => length > 0) ?? names.slice(0, 1));
}

type Maker<T> = (random: Random, name: string) => T;
type Guess<T> = readonly [name: RegExp, make: Maker<T>];

/** Tested in order against `message_name.field_name`. */
const TEXTS: readonly Guess<string>[] = [
  [/e_?mail(_address)?(e?s)?$/, PLAUSIBLE_TEXTS.email],
  [/[._](uu|gu)?ids?$/, PLAUSIBLE_TEXTS.uuid],
  [/(first|given)_name$/, PLAUSIBLE_TEXTS.first_name],
  [/((last|family)_|sur)name$/, PLAUSIBLE_TEXTS.last_name],
  [/(user_?name|login|handle)$/, PLAUSIBLE_TEXTS.username],
  [
    /(full_name|author|owner|(user|person|customer|employee|member|contact|profile|author).*[._]name)$/,
    PLAUSIBLE_TEXTS.name,
  ],
  [/(ur[li]|link|href|website|endpoint)s?$/, PLAUSIBLE_TEXTS.url],
  [/(host(name)?|domain)$/, PLAUSIBLE_TEXTS.hostname],
  [/[._]ip(_addr(ess)?)?$/, PLAUSIBLE_TEXTS.ip],
  [/(phone|mobile)(_number)?$/, PLAUSIBLE_TEXTS.phone],
  [/(_at|time|timestamp)$/, PLAUSIBLE_TEXTS.timestamp],
  [/(birth_?day|birth_?date|date_of_birth)$/, PLAUSIBLE_TEXTS.birth_date],
  [/[._]date$/, PLAUSIBLE_TEXTS.date],
  [/city$/, PLAUSIBLE_TEXTS.city],
  [/(country(_code)?|region_code)$/, PLAUSIBLE_TEXTS.country],
  [/currency(_code)?$/, PLAUSIBLE_TEXTS.currency],
  [/(language(_code)?|locale)$/, PLAUSIBLE_TEXTS.language],
  [/(zip|post(al)?)_?code$|zip$/, PLAUSIBLE_TEXTS.zip],
  [/(street|address)(_lines?)?$/, PLAUSIBLE_TEXTS.street],
  [/version$/, PLAUSIBLE_TEXTS.version],
  [/(token|secret|hash|etag|checksum|signature)$/, PLAUSIBLE_TEXTS.token],
  [/(description|message|text|comment|body|summary|bio|note|reason)s?$/, PLAUSIBLE_TEXTS.sentence],
  [/(title|display_name|label)$/, PLAUSIBLE_TEXTS.title],
];

const between = (min: number, max: number) => (random: Random) => randomInteger(random, min, max);

const INTEGERS: readonly Guess<number>[] = [
  [/[._]ids?$/, between(1000, 99_999)],
  [/[._]age$/, between(18, 80)],
  [/year$/, between(2000, 2025)],
  [/month$/, between(1, 12)],
  [/[._](day|hours?|minutes?)$/, between(1, 23)],
  [/[._]port$/, between(1024, 9999)],
  [/nanos$/, () => 0],
  [/(_at|time|timestamp)$/, (random, name) => Date.parse(plausibleTime(random, name)) / 1000],
  [/(attempts?|retries|replicas|quantity)$/, between(1, 5)],
  [/(price|amount|cents|total|balance|bytes)$/, between(100, 50_000)],
];

const FRACTIONS: readonly Guess<number>[] = [
  [/[._]lat(itude)?$/, (random) => random() * 180 - 90],
  [/[._](lng|lon|longitude)$/, (random) => random() * 360 - 180],
  [/(ratio|rate|probability|confidence|score|fraction)$/, (random) => random()],
];

// A client that polls an operation must come to an end too.
const BOOLEANS: readonly Guess<boolean>[] = [
  [/\.(is_)?(done|ok|success|valid)$/, () => true],
  [/\.(is_)?(deleted|disabled|cancell?ed)$/, () => false],
];

const guess = <T>(guesses: readonly Guess<T>[], name: string, random: Random, otherwise: Maker<T>): T =>
  (guesses.find(([pattern]) => pattern.test(name))?.[1] ?? otherwise)(random, name);

/** `name` is `message_name.field_name`, in snake case. */
export function plausibleScalar(type: string, name: string, random: Random): string | number | boolean {
  if (type === "string") return guess(TEXTS, name, random, PLAUSIBLE_TEXTS.slug);
  if (type === "bytes") return Buffer.from(phrase(random)).toString("base64");
  if (type === "bool") return guess(BOOLEANS, name, random, () => random() < 0.5);
  if (type === "float" || type === "double")
    return Math.round(guess(FRACTIONS, name, random, () => random() * 100) * 100) / 100;
  return guess(INTEGERS, name, random, between(1, 100));
}
