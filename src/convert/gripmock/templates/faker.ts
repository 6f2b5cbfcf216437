// GripMock's faker. The values are of the same sort, but not from the same lists.
import { getOwn } from "../../../base/json.js";
import { celText, celUsing } from "../../dialect/cel.js";
import { noEquivalent } from "../../dialect/templates.js";
import { float, type GoValue, integer, integerOf, literalOf, numberOf, text } from "./values.js";

type Make = (...args: GoValue[]) => GoValue;

const fake = (name: string) => (): GoValue => text(`fake("${name}")`);
const anyOf = (options: string): string => `random_item([${options.split(", ").map(celText).join(", ")}])`;
const oneOf = (options: string) => (): GoValue => text(anyOf(options));
const joined =
  (...terms: string[]) =>
  (): GoValue =>
    text(`(${terms.join(" + ")})`);
const between = (min: number, max: number) => (): GoValue => integer(`random_int(${min}, ${max})`);
const digits = (count: number): string => `string(random_int(${10 ** (count - 1)}, ${10 ** count - 1}))`;
const hexPairs = (count: number): string =>
  `lists.range(${count}).map(i, "%x".format([random_int(16, 255)])).join(":")`;

const floatRange = (min: GoValue, max: GoValue): GoValue =>
  float(celUsing("low", numberOf(min), (low) => `(${low} + random() * (${numberOf(max)} - ${low}))`));
const floatBetween = (min: number, max: number) => (): GoValue => floatRange(literalOf(min), literalOf(max));
const repeated = (count: GoValue, name: string, separator: string): string =>
  `lists.range(${integerOf(count)}).map(i, fake("${name}")).join(${celText(separator)})`;
const hoursFromNow = (sign: string) => (): GoValue =>
  text(`string(now ${sign} duration(string(random_int(1, 12)) + "h"))`);

const COMPANY_SUFFIXES = "Inc, LLC, Group, and Sons";

const FAKER: Record<string, Record<string, Make>> = {
  Person: {
    FirstName: fake("first_name"),
    LastName: fake("last_name"),
    Name: fake("name"),
    Prefix: oneOf("Mr., Mrs., Ms., Dr."),
    Suffix: oneOf("Jr., Sr., II, PhD"),
    Gender: oneOf("female, male"),
    Age: between(18, 90),
  },
  Contact: { Email: fake("email"), Phone: fake("phone"), Username: fake("username"), URL: fake("url") },
  Geo: {
    Country: oneOf("Brazil, Canada, Germany, Japan, Kenya, Norway"),
    CountryCode: fake("country"),
    City: fake("city"),
    State: oneOf("Alaska, Maine, Ohio, Oregon, Texas, Utah"),
    StateCode: oneOf("AK, ME, OH, OR, TX, UT"),
    Zip: fake("zip"),
    Street: fake("street"),
    Latitude: floatBetween(-90, 90),
    Longitude: floatBetween(-180, 180),
    TimeZone: oneOf("Africa/Nairobi, America/Toronto, Asia/Tokyo, Europe/Oslo"),
  },
  Network: {
    DomainName: fake("hostname"),
    DomainSuffix: oneOf("com, io, net, org"),
    IPv4: fake("ip"),
    IPv6: joined('"2001:db8::"', hexPairs(4)),
    MAC: joined('"02:"', hexPairs(5)),
    UserAgent: joined('"Mozilla/5.0 (X11; Linux x86_64) Gecko/20100101 Firefox/"', digits(2), '".0"'),
    HTTPMethod: oneOf("GET, HEAD, POST, PUT, PATCH, DELETE"),
    HTTPStatusCode: () => integer("random_item([200, 201, 204, 301, 400, 401, 403, 404, 500, 503])"),
  },
  Company: {
    Company: joined('fake("last_name")', '" "', anyOf(COMPANY_SUFFIXES)),
    CompanySuffix: oneOf(COMPANY_SUFFIXES),
    JobTitle: oneOf("Analyst, Architect, Designer, Engineer, Manager"),
    JobLevel: oneOf("Accounts, Marketing, Operations, Research, Security"),
    JobDescriptor: oneOf("Chief, Lead, Principal, Regional, Senior"),
  },
  Commerce: {
    ProductName: fake("title"),
    ProductCategory: oneOf("books, clothing, electronics, furniture, toys"),
    ProductDescription: fake("sentence"),
    CurrencyLong: oneOf("Euro, Pound Sterling, US Dollar, Yen"),
    CurrencyShort: fake("currency"),
    Price: (min, max) => float(`(math.floor(${floatRange(min, max).cel} * 100.0) / 100.0)`),
  },
  Text: {
    Word: fake("word"),
    Sentence: (words) => text(`(${repeated(words, "word", " ")} + ".")`),
    Paragraph: (count) => text(repeated(count, "sentence", "\n")),
    Phrase: fake("title"),
    Quote: fake("sentence"),
    Question: joined('"Where is the "', 'fake("word")', '"?"'),
  },
  DateTime: {
    Date: fake("timestamp"),
    PastDate: hoursFromNow("-"),
    FutureDate: hoursFromNow("+"),
    Year: between(1900, 2025),
    Month: between(1, 12),
    Day: between(1, 31),
    Hour: between(0, 23),
    Minute: between(0, 59),
    Second: between(0, 59),
    WeekDay: oneOf("Monday, Tuesday, Wednesday, Thursday, Friday, Saturday, Sunday"),
  },
  Number: {
    Int: between(0, 2 ** 48),
    IntN: (bound) => integer(`random_int(0, ${integerOf(bound)} - 1)`),
    IntRange: (min, max) => integer(`random_int(${integerOf(min)}, ${integerOf(max)})`),
    Int32: between(0, 2 ** 31 - 1),
    Int64: between(0, 2 ** 48),
    Float32: () => float("random()"),
    Float32Range: floatRange,
    Float64: () => float("random()"),
    Float64Range: floatRange,
  },
  Identity: { UUID: () => text("uuid()"), SSN: joined(digits(9)), EIN: joined(digits(2), '"-"', digits(7)) },
};

const namespace = (member: GoValue["member"]): GoValue => ({ type: "object", cel: "{}", member });

export const faker = (): GoValue =>
  namespace((topic) =>
    namespace((name, args) => {
      const make = getOwn(getOwn(FAKER, topic) ?? {}, name) ?? noEquivalent(`faker.${topic}.${name}`);
      return make.length === args.length
        ? make(...args)
        : noEquivalent(`faker.${topic}.${name} with ${args.length} arguments`);
    }),
  );
