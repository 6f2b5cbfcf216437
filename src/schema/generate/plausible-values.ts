// Scalars that look right for a field's name. They depend on chance alone, never on the clock, so a seed repeats them.
import type protobuf from "protobufjs";
import { type Random, randomInteger, randomUuid } from "../../base/random.js";

export const pick = <T>(random: Random, options: readonly T[]): T =>
  options[randomInteger(random, 0, options.length - 1)] as T;

const words = (text: string): string[] => text.split(" ");
const GIVEN_NAMES = words("Ada Bruno Chen Dara Elif Femi Greta Hugo Ines Jun Kavya Luca Mina Noah Olga Priya");
const FAMILY_NAMES = words("Almeida Berg Costa Dubois Evans Fischer Garcia Haddad Ito Jensen Kim Lopez Novak Okafor");
const NOUNS = words("anchor basket canyon delta ember forest garden harbor island lantern meadow orchard river summit");
const ADJECTIVES = words("amber bright calm early gentle golden quiet rapid silver steady swift warm");

const YEAR_SECONDS = 364 * 86_400;

/** Things begin before they change or end, and have not expired. The last year still fits 32 bits of seconds. */
function yearFor(name: string): number {
  if (/expir|deadline|valid_until/.test(name)) return 2036;
  return /[._](creat|start|begin)[^.]*$/.test(name) ? 2024 : 2025;
}

export function plausibleTime(random: Random, name: string): string {
  const time = Date.UTC(yearFor(name), 0, 1) + randomInteger(random, 0, YEAR_SECONDS) * 1000;
  return new Date(time).toISOString().replace(".000", "");
}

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

const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
const phrase = (random: Random): string => `${pick(random, ADJECTIVES)} ${pick(random, NOUNS)}`;
const fullName = (random: Random): string => `${pick(random, GIVEN_NAMES)} ${pick(random, FAMILY_NAMES)}`;
const slug = (random: Random): string => phrase(random).replace(" ", "-");
const hex = (random: Random): string => randomUuid(random).replaceAll("-", "");
const oneOf = (options: string) => (random: Random) => pick(random, words(options));

type Maker<T> = (random: Random, name: string) => T;
type Guess<T> = readonly [name: RegExp, make: Maker<T>];

/** Tested in order against `message_name.field_name`. Hosts, addresses and numbers are those reserved for examples. */
const TEXTS: readonly Guess<string>[] = [
  [/e_?mail(_address)?(e?s)?$/, (random) => `${fullName(random).toLowerCase().replace(" ", ".")}@example.com`],
  [/[._](uu|gu)?ids?$/, randomUuid],
  [/(first|given)_name$/, (random) => pick(random, GIVEN_NAMES)],
  [/((last|family)_|sur)name$/, (random) => pick(random, FAMILY_NAMES)],
  [
    /(user_?name|login|handle)$/,
    (random) => `${pick(random, GIVEN_NAMES).toLowerCase()}${randomInteger(random, 1, 99)}`,
  ],
  [/(full_name|author|owner|(user|person|customer|employee|member|contact|profile|author).*[._]name)$/, fullName],
  [/(ur[li]|link|href|website|endpoint)s?$/, (random) => `https://example.com/${slug(random)}`],
  [/(host(name)?|domain)$/, (random) => `${pick(random, NOUNS)}.example.com`],
  [/[._]ip(_addr(ess)?)?$/, (random) => `192.0.2.${randomInteger(random, 1, 254)}`],
  [/(phone|mobile)(_number)?$/, (random) => `+120255501${randomInteger(random, 10, 99)}`],
  [/(_at|time|timestamp)$/, plausibleTime],
  [/(birth_?day|birth_?date|date_of_birth)$/, (random) => `${randomInteger(random, 1950, 2005)}-06-15`],
  [/[._]date$/, (random, name) => plausibleTime(random, name).slice(0, 10)],
  [/city$/, oneOf("Lisbon Nairobi Osaka Oslo Quito Toronto")],
  [/(country(_code)?|region_code)$/, oneOf("BR CA DE JP KE NO US")],
  [/currency(_code)?$/, oneOf("EUR GBP JPY USD")],
  [/(language(_code)?|locale)$/, oneOf("de-DE en-US ja-JP pt-BR")],
  [/(zip|post(al)?)_?code$|zip$/, (random) => String(randomInteger(random, 10_000, 99_999))],
  [
    /(street|address)(_lines?)?$/,
    (random) => `${randomInteger(random, 1, 200)} ${capitalized(pick(random, NOUNS))} Street`,
  ],
  [/version$/, (random) => [1, 2, 3].map(() => randomInteger(random, 0, 9)).join(".")],
  [/(token|secret|hash|etag|checksum|signature)$/, hex],
  [
    /(description|message|text|comment|body|summary|bio|note|reason)s?$/,
    (random) => `The ${phrase(random)} is by the ${phrase(random)}.`,
  ],
  [/(title|display_name|label)$/, (random) => capitalized(phrase(random))],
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
  if (type === "string") return guess(TEXTS, name, random, slug);
  if (type === "bytes") return Buffer.from(phrase(random)).toString("base64");
  if (type === "bool") return guess(BOOLEANS, name, random, () => random() < 0.5);
  if (type === "float" || type === "double")
    return Math.round(guess(FRACTIONS, name, random, () => random() * 100) * 100) / 100;
  return guess(INTEGERS, name, random, between(1, 100));
}
