// Text and bytes with the format, the parts and the length that rules give.
import { StubwireError } from "../../base/errors.js";
import type { JsonObject } from "../../base/json.js";
import { PLAUSIBLE_TEXTS, pick } from "../../base/plausible-texts.js";
import { type Random, randomInteger, randomUuid } from "../../base/random.js";
import { computedPattern } from "../../engine/conditions/pattern.js";
import { textMatching } from "./pattern-text.js";
import type { Attempt } from "./proposals.js";

const STEPS_PER_CHARACTER = 4;
/** The shorter ones are for a tight `max_len`. */
const DOMAINS = ["example.com", "a.test", "a"];
const ULID_DIGITS = [..."0123456789ABCDEFGHJKMNPQRSTVWXYZ"];
const LETTERS = [..."abcdefghijklmnopqrstuvwxyz"];

const drawn = (count: number, from: readonly string[], random: Random): string =>
  Array.from({ length: count }, () => pick(random, from)).join("");

/** The length of `word` is chosen to make the whole fit. */
type Format = (word: string, domain: string, random: Random) => string;

const ipv4: Format = (_word, _domain, random) => PLAUSIBLE_TEXTS.ip(random, "");
const ipv6: Format = (_word, _domain, random) => `2001:db8::${randomInteger(random, 1, 0xffff).toString(16)}`;
const ipv4Prefix: Format = (_word, _domain, random) => `192.0.2.${randomInteger(random, 0, 63) * 4}/30`;
const withLength =
  (address: Format, bits: number): Format =>
  (...args) =>
    `${address(...args)}/${bits}`;

const FORMATS: Record<string, Format> = {
  email: (word, domain) => `${word}@${domain}`,
  hostname: (word, domain) => `${word}.${domain}`,
  address: (word, domain) => `${word}.${domain}`,
  host_and_port: (word, domain) => `${word}.${domain}:443`,
  uri: (word, domain) => `https://${domain}/${word}`,
  uri_ref: (word) => `/${word}`,
  ip: ipv4,
  ipv4,
  ipv6,
  ip_with_prefixlen: withLength(ipv4, 24),
  ipv4_with_prefixlen: withLength(ipv4, 24),
  ipv6_with_prefixlen: withLength(ipv6, 64),
  ip_prefix: ipv4Prefix,
  ipv4_prefix: ipv4Prefix,
  ipv6_prefix: (_word, _domain, random) => `2001:db8:${randomInteger(random, 1, 0xffff).toString(16)}::/48`,
  uuid: (_word, _domain, random) => randomUuid(random),
  tuuid: (_word, _domain, random) => PLAUSIBLE_TEXTS.token(random, ""),
  ulid: (_word, _domain, random) => `01J${drawn(23, ULID_DIGITS, random)}`,
  protobuf_fqn: (word, domain) => `${domain}.${word}`,
  protobuf_dot_fqn: (word, domain) => `.${domain}.${word}`,
  well_known_regex: (word) => `x-${word}`,
};

/** Bytes and characters count alike here, since what is made up is ASCII. */
function lengthsOf({ len, len_bytes, min_len, min_bytes, max_len, max_bytes }: JsonObject): [number, number] {
  const given = (...bounds: unknown[]): number[] => bounds.filter((bound) => bound !== undefined).map(Number);
  return [
    Math.max(1, ...given(len, len_bytes, min_len, min_bytes)),
    Math.min(...given(len, len_bytes, max_len, max_bytes)),
  ];
}

/** Adds the parts that the text lacks. */
function withParts(text: string, { prefix = "", contains = "", suffix = "" }: JsonObject): string {
  const [start, part, end] = [prefix, contains, suffix] as [string, string, string];
  const head = text.startsWith(start) ? text : start + text;
  const whole = head.endsWith(end) ? head : head + end;
  return whole.includes(part) ? whole : head + part + end;
}

function matching(rules: JsonObject, [min, max]: [number, number], attempt: Attempt): string | undefined {
  try {
    const pattern = computedPattern(rules.pattern as string, attempt.budget);
    return textMatching(pattern, min, max, attempt) ?? textMatching(pattern, 0, max, attempt);
  } catch (error) {
    if (!(error instanceof StubwireError) || error.code !== "invalid_request") throw error;
    // It was misread from an expression.
    return undefined;
  }
}

export function proposeText(rules: JsonObject, attempt: Attempt): string {
  const { random, budget } = attempt;
  const [min, max] = lengthsOf(rules);
  budget.spend(Math.min(min, max) * STEPS_PER_CHARACTER);
  const isOdd = attempt.attempt % 2 === 1;
  const format = Object.keys(rules).find((key) => rules[key] && key in FORMATS);
  const partsLength = withParts("", rules).length;
  const usesPattern = rules.pattern !== undefined && (!format || isOdd);
  // The pattern may yield the parts itself, or leave room for them.
  const room = attempt.attempt % 4 < 2 ? 0 : partsLength;
  const matched = usesPattern ? matching(rules, [min - room, max - room], attempt) : undefined;
  if (matched !== undefined) {
    const filler = drawn(Math.max(0, Math.min(min, max) - [...withParts(matched, rules)].length), LETTERS, random);
    return withParts(isOdd ? filler + matched : matched + filler, rules);
  }
  const domain = DOMAINS[attempt.attempt % DOMAINS.length] as string;
  const build = (word: string): string =>
    withParts(format ? (FORMATS[format] as Format)(word, domain, random) : word, rules);
  const usual = format ? PLAUSIBLE_TEXTS.word(random, "") : String(attempt.plain);
  const word = attempt.attempt < 4 ? usual : drawn(randomInteger(random, 1, 12), LETTERS, random);
  const text = build(word);
  const length = isOdd ? Buffer.byteLength(text) : [...text].length;
  const change = Math.min(Math.max(length, min), max) - length;
  if (change === 0) return text;
  return build(change > 0 ? word + drawn(change, LETTERS, random) : word.slice(0, Math.max(0, word.length + change)));
}

/** As text with a character for each byte. */
export function proposeBytes(rules: JsonObject, attempt: Attempt): string {
  const { ip, ipv4: isIpv4, ipv6: isIpv6, uuid, len, min_len, max_len, pattern } = rules;
  const encoding = pattern === undefined ? "latin1" : "utf8";
  const asText = (base64: unknown): string => Buffer.from(String(base64 ?? ""), "base64").toString(encoding);
  const size = isIpv4 || (ip && attempt.turn % 2 === 0) ? 4 : ip || isIpv6 || uuid ? 16 : len;
  const parts = { prefix: asText(rules.prefix), contains: asText(rules.contains), suffix: asText(rules.suffix) };
  const textRules = { ...parts, len: size, min_len, max_len, pattern } as JsonObject;
  const text = proposeText(textRules, { ...attempt, plain: asText(attempt.plain) });
  return Buffer.from(text, encoding).toString("base64");
}
