// Made-up text for generated replies and for `fake()`. It depends on chance alone, never on the clock, so a seed repeats it.
import { type Random, randomInteger, randomUuid } from "./random.js";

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

const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
export const phrase = (random: Random): string => `${pick(random, ADJECTIVES)} ${pick(random, NOUNS)}`;
const fullName = (random: Random): string => `${pick(random, GIVEN_NAMES)} ${pick(random, FAMILY_NAMES)}`;
const slug = (random: Random): string => phrase(random).replace(" ", "-");
const hex = (random: Random): string => randomUuid(random).replaceAll("-", "");
const oneOf = (options: string) => (random: Random) => pick(random, words(options));

/** `field` is the name of the field that the text is for, if any. */
type MakeText = (random: Random, field: string) => string;

const TEXTS = {
  email: (random) => `${fullName(random).toLowerCase().replace(" ", ".")}@example.com`,
  uuid: randomUuid,
  first_name: (random) => pick(random, GIVEN_NAMES),
  last_name: (random) => pick(random, FAMILY_NAMES),
  name: fullName,
  username: (random) => `${pick(random, GIVEN_NAMES).toLowerCase()}${randomInteger(random, 1, 99)}`,
  url: (random) => `https://example.com/${slug(random)}`,
  hostname: (random) => `${pick(random, NOUNS)}.example.com`,
  ip: (random) => `192.0.2.${randomInteger(random, 1, 254)}`,
  phone: (random) => `+120255501${randomInteger(random, 10, 99)}`,
  timestamp: plausibleTime,
  birth_date: (random) => `${randomInteger(random, 1950, 2005)}-06-15`,
  date: (random, field) => plausibleTime(random, field).slice(0, 10),
  city: oneOf("Lisbon Nairobi Osaka Oslo Quito Toronto"),
  country: oneOf("BR CA DE JP KE NO US"),
  currency: oneOf("EUR GBP JPY USD"),
  language: oneOf("de-DE en-US ja-JP pt-BR"),
  zip: (random) => String(randomInteger(random, 10_000, 99_999)),
  street: (random) => `${randomInteger(random, 1, 200)} ${capitalized(pick(random, NOUNS))} Street`,
  version: (random) => [1, 2, 3].map(() => randomInteger(random, 0, 9)).join("."),
  token: hex,
  sentence: (random) => `The ${phrase(random)} is by the ${phrase(random)}.`,
  title: (random) => capitalized(phrase(random)),
  word: (random) => pick(random, NOUNS),
  slug,
} satisfies Record<string, MakeText>;

/** By the names that `fake()` takes. Hosts, addresses and numbers are those reserved for examples. */
export const PLAUSIBLE_TEXTS: Readonly<Record<keyof typeof TEXTS, MakeText>> = TEXTS;
