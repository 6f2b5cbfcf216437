// WireMock's response templates, as far as they are made of its common helpers.
import { invalid } from "../../engine/errors.js";
import { quote } from "../../engine/text.js";

const EXPRESSION = /\{\{\{?(.{0,1000}?)\}\}\}?/gs;

const HELPERS: readonly [RegExp, (...parts: string[]) => string | undefined][] = [
  [/^jsonPath request\.body (['"])\$((?:\.\w+|\[\d+\])*)\1$/, (_quote, path) => `request${path}`],
  [/^request\.headers\.\[?([\w-]+)\]?$/, (name) => `metadata['${name.toLowerCase()}']`],
  [/^randomValue (?:length=\d+ )?type=(['"])UUID\1$/, () => "uuid()"],
  [/^randomInt lower=(-?\d+) upper=(-?\d+)$/, (lower, upper) => `random_int(${lower}, ${Number(upper) - 1})`],
  [/^now$/, () => "string(timestamp(int(now))).replace('.000', '')"],
  [/^(upper|lower) \((.+)\)$/, (name, inner) => around(inner, (cel) => `${cel}.${name}()`)],
  [/^(upper|lower) (request\.\S+)$/, (name, inner) => around(inner, (cel) => `${cel}.${name}()`)],
  [/^size \((.+)\)$/, (inner) => around(inner, (cel) => `size(${cel})`)],
  [
    /^math \((.+)\) (['"])([-+*/%])\2 (-?\d+(?:\.\d+)?)$/,
    (inner, _quote, sign, number) => around(inner, (cel) => `double(${cel}) ${sign} ${number}`),
  ],
];

function around(inner: string, wrap: (cel: string) => string): string | undefined {
  const cel = translate(inner);
  return cel && wrap(cel);
}

function translate(expression: string): string | undefined {
  for (const [pattern, toCel] of HELPERS) {
    const [matched, ...parts] = pattern.exec(expression.trim().replace(/\s+/g, " ")) ?? [];
    if (matched) return toCel(...(parts as string[]));
  }
  return undefined;
}

function celFor(whole: string, expression: string, pointer: string): string {
  const cel = translate(expression);
  if (cel === undefined) throw invalid(`The template ${quote(whole)} has no equivalent`, pointer);
  return `{{ ${cel} }}`;
}

export function convertHandlebars(text: string, pointer: string): string {
  return text.replace(EXPRESSION, (whole, expression) => celFor(whole, expression, pointer));
}

/** A body is text to WireMock, so an expression may stand where JSON needs a value. This one is valid JSON. */
export function convertHandlebarsInJson(text: string, pointer: string): string {
  let inString = false;
  return text.replace(/\{\{\{(.{0,1000}?)\}\}\}|\{\{(.{0,1000}?)\}\}|\\.|"/gs, (whole, raw, escaped) => {
    if (whole === '"') inString = !inString;
    if (!whole.startsWith("{")) return whole;
    const template = celFor(whole, raw ?? escaped, pointer);
    return inString ? template : `"${template}"`;
  });
}
