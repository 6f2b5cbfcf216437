// WireMock's response templates, as far as they are made of its common helpers.
// The CEL has only single quotes, since it may stand in a JSON string.
import { translateAction } from "../dialect/templates.js";

const HELPERS: readonly [RegExp, (...parts: string[]) => string | undefined][] = [
  [
    /^jsonPath request\.body (['"])\$((?:\.\w+|\[\d+\])*)\1(?: default='([^'"\\]*)')?$/,
    (_quote, path, fallback = "") => fieldOr(path, fallback),
  ],
  [/^request\.body$/, () => "request"],
  [/^request\.headers\.\[?([\w-]+)\]?$/, (name) => headerOrNothing(name.toLowerCase())],
  [/^randomValue (?:length=\d+ )?type=(['"])UUID\1$/, () => "uuid()"],
  [/^randomInt lower=(-?\d+) upper=(-?\d+)$/, (lower, upper) => `random_int(${lower}, ${Number(upper) - 1})`],
  [/^now$/, () => "string(timestamp(int(now))).replace('.000', '')"],
  [/^(upper|lower) \((.+)\)$/, (name, inner) => around(inner, (cel) => `${cel}.${name}()`)],
  [/^(upper|lower) (request\.\S+)$/, (name, inner) => around(inner, (cel) => `${cel}.${name}()`)],
  [/^size \((.+)\)$/, (inner) => around(inner, (cel) => `size(${cel})`)],
  [
    /^math \((.+)\) (['"])([-+*%])\2 (-?\d+(?:\.\d+)?)$/,
    (inner, _quote, sign, number) =>
      around(inner, (cel) => `cel.bind(n, dyn(${cel}), n == '' ? 0.0 : double(n)) ${sign} ${number}`),
  ],
];

/** What a request lacks is nothing to Handlebars, and an error in CEL. */
function fieldOr(path: string, fallback: string): string {
  const guards = [...path.matchAll(/\.\w+|\[(\d+)\]/g)].map(({ 0: step, 1: position, index }) => {
    const parent = `request${path.slice(0, index)}`;
    return position ? `size(${parent}) > ${position}` : `has(${parent}${step})`;
  });
  return guards.length === 0 ? "request" : `(${guards.join(" && ")} ? request${path} : '${fallback}')`;
}

const headerOrNothing = (name: string): string => `('${name}' in metadata ? metadata['${name}'] : '')`;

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

const ACTION = /\{\{\{.*?(?:\}\}\}|$)|\{\{.*?(?:\}\}|$)/gs;
const ACTION_ESCAPE_OR_QUOTE = new RegExp(String.raw`${ACTION.source}|\\.|"`, "gs");

function celFor(action: string, pointer: string): string {
  return translateAction(action, pointer, () => translate(action.replace(/^\{+|\}+$/g, "")));
}

export function convertHandlebars(text: string, pointer: string): string {
  return text.replace(ACTION, (action) => celFor(action, pointer));
}

/** A body is text to WireMock, so an expression may stand where JSON needs a value. This one is valid JSON. */
export function convertHandlebarsInJson(text: string, pointer: string): string {
  let inString = false;
  return text.replace(ACTION_ESCAPE_OR_QUOTE, (token) => {
    if (token === '"') inString = !inString;
    if (!token.startsWith("{")) return token;
    return inString ? celFor(token, pointer) : `"${celFor(token, pointer)}"`;
  });
}
