// Writing CEL. Every expression that is passed around can stand beside any operator, so it brings its own parentheses.

export const celText = (text: string): string => JSON.stringify(text);

export const celDouble = (number: number): string => (/^-?\d+$/.test(String(number)) ? `${number}.0` : String(number));

const SELECTABLE = /^(?!(?:in|null|true|false)$)[A-Za-z_]\w*$/;

/** A field of a message, or an entry of a map. */
export function celMember(parent: string, name: string, isField: boolean): { value: string; isSet: string } {
  if (isField && SELECTABLE.test(name)) return { value: `${parent}.${name}`, isSet: `has(${parent}.${name})` };
  return { value: `${parent}[${celText(name)}]`, isSet: `(${celText(name)} in ${parent})` };
}

function joined(tests: readonly (string | undefined)[], sign: string, neutral: string): string {
  const kept = [...new Set(tests)].filter((test) => test !== undefined && test !== neutral);
  return kept.length > 1 ? `(${kept.join(` ${sign} `)})` : (kept[0] ?? neutral);
}

export const celAnd = (...tests: (string | undefined)[]): string => joined(tests, "&&", "true");
export const celOr = (...tests: string[]): string => joined(tests, "||", "false");

/** With no test, it is always `then`. */
export function celIf(test: string | undefined, then: string, otherwise: string): string {
  if (test === "false") return otherwise;
  return test === undefined || test === "true" ? then : `(${test} ? ${then} : ${otherwise})`;
}

/** Lets `body` use a value several times, though it is computed once. */
export function celUsing(name: string, cel: string, body: (value: string) => string): string {
  return /^[\w.]+$/.test(cel) ? body(cel) : `cel.bind(${name}, ${cel}, ${body(name)})`;
}

/** For an expression that stands alone. */
export function withoutParentheses(cel: string): string {
  if (!cel.startsWith("(")) return cel;
  let depth = 0;
  for (const { 0: token, index } of cel.matchAll(/"(?:[^"\\]|\\.)*"|[()]/g)) {
    if (token === "(") depth++;
    else if (token === ")" && --depth === 0) return index === cel.length - 1 ? cel.slice(1, -1) : cel;
  }
  return cel;
}
