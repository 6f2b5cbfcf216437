// Scalars that look right for a field's name. They depend on chance alone, never on the clock, so a seed repeats them.
import { type Random, randomInteger, randomUuid } from "../../engine/random.js";

export const pick = <T>(random: Random, options: readonly T[]): T =>
  options[randomInteger(random, 0, options.length - 1)] as T;

const words = (text: string): string[] => text.split(" ");
const GIVEN_NAMES = words("Ada Bruno Chen Dara Elif Femi Greta Hugo Ines Jun Kavya Luca Mina Noah Olga Priya");
const FAMILY_NAMES = words("Almeida Berg Costa Dubois Evans Fischer Garcia Haddad Ito Jensen Kim Lopez Novak Okafor");
const NOUNS = words("anchor basket canyon delta ember forest garden harbor island lantern meadow orchard river summit");
const ADJECTIVES = words("amber bright calm early gentle golden quiet rapid silver steady swift warm");

const EARLIEST_TIME = Date.UTC(2024, 0, 1);
const TIME_SPAN_SECONDS = 2 * 365 * 86_400;

export function plausibleTime(random: Random): string {
  return new Date(EARLIEST_TIME + randomInteger(random, 0, TIME_SPAN_SECONDS) * 1000).toISOString().replace(".000", "");
}

const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
const phrase = (random: Random): string => `${pick(random, ADJECTIVES)} ${pick(random, NOUNS)}`;
const fullName = (random: Random): string => `${pick(random, GIVEN_NAMES)} ${pick(random, FAMILY_NAMES)}`;
const slug = (random: Random): string => phrase(random).replace(" ", "-");
const hex = (random: Random): string => randomUuid(random).replaceAll("-", "");
const oneOf = (options: string) => (random: Random) => pick(random, words(options));

type Guess<T> = readonly [name: RegExp, make: (random: Random) => T];

/** Tested in order against `message_name.field_name`. Hosts, addresses and numbers are those reserved for examples. */
const TEXTS: readonly Guess<string>[] = [
  // A client that pages must come to an end.
  [/next_?(page_)?(token|cursor)$/, () => ""],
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
  [/[._](date|birthday)$/, (random) => plausibleTime(random).slice(0, 10)],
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
  [/(_at|time|timestamp)$/, (random) => Date.parse(plausibleTime(random)) / 1000],
  [/(price|amount|cents|total|balance|bytes)$/, between(100, 50_000)],
];

const FRACTIONS: readonly Guess<number>[] = [
  [/[._]lat(itude)?$/, (random) => random() * 180 - 90],
  [/[._](lng|lon|longitude)$/, (random) => random() * 360 - 180],
  [/(ratio|rate|probability|confidence|score|fraction)$/, (random) => random()],
];

const guess = <T>(guesses: readonly Guess<T>[], name: string, random: Random, otherwise: (random: Random) => T): T =>
  (guesses.find(([pattern]) => pattern.test(name))?.[1] ?? otherwise)(random);

/** `name` is `message_name.field_name`, in snake case. */
export function plausibleScalar(type: string, name: string, random: Random): string | number | boolean {
  if (type === "string") return guess(TEXTS, name, random, slug);
  if (type === "bytes") return Buffer.from(phrase(random)).toString("base64");
  // A client that polls an operation must come to an end too.
  if (type === "bool")
    return /\.(done|ok|success)$/.test(name) || (!/\.(has_)?(more|next)/.test(name) && random() < 0.5);
  if (type === "float" || type === "double")
    return Math.round(guess(FRACTIONS, name, random, () => random() * 100) * 100) / 100;
  return guess(INTEGERS, name, random, between(1, 100));
}
