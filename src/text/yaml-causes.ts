// What a writer of YAML probably did, where the parser says only what it found.
import { type Document, isScalar, type Pair, type YAMLError } from "yaml";
import { quote } from "../base/wording.js";
import { TextError } from "./encodings.js";

const COMMA_ADVICE = "inside { }, a comma ends a value: write a number without it, and put text in quotes";
const COLON_ADVICE = "a colon needs a space after it";

/** The first thing wrong with a document, if anything is. */
export function yamlError({ errors, warnings }: Document, text: string): TextError | undefined {
  const problem = errors[0] ?? warnings[0];
  if (!problem) return undefined;
  const indent = badSpaceBehind(problem, text);
  if (indent === undefined) return new TextError(`Invalid YAML: ${explain(problem, text)}`, text, problem.pos[0]);
  const cause = text[indent] === "\t" ? "a tab cannot indent a line" : "a no-break space is not a space";
  return new TextError(`Invalid YAML: ${cause}; use spaces`, text, indent);
}

/** A line with a tab or a no-break space may be read as part of another, which then gets the blame. */
function badSpaceBehind({ code, message, pos: [start, end] }: YAMLError, text: string): number | undefined {
  // Inside brackets, tabs do no harm.
  if (!/INDENT|IMPLICIT_KEY|UNEXPECTED_TOKEN/.test(code) && !/^(Implicit map|All mapping|Sequence item)/.test(message))
    return undefined;
  const from = text.lastIndexOf("\n", start - 1) + 1;
  const to = text.indexOf("\n", end);
  const found = /^[ -]*[\t\u00a0]|:\u00a0/m.exec(text.slice(from, to < 0 ? undefined : to));
  return found ? from + found.index + found[0].length - 1 : undefined;
}

function explain({ code, message, pos: [start, end] }: YAMLError, text: string): string {
  if (code === "DUPLICATE_KEY" && /\d,\d/.test(text.slice(start - 2, start + 1))) return COMMA_ADVICE;
  if (/IMPLICIT_KEY|MISSING_CHAR/.test(code) && /^[\w$-]+:\S/.test(text.slice(start, end))) return COLON_ADVICE;
  if (code !== "NON_STRING_KEY") return message;
  return text.startsWith("{{", start - 1)
    ? 'a template needs quotes around it, as in "{{ request.id }}"'
    : "a key must be text";
}

/** Why a key has no value, if it was probably meant to. */
export function slipIn({ key, value }: Pair, isInBraces: boolean, text: string): string | undefined {
  if (!isScalar(key) || !key.range) return undefined;
  if (value === null && isInBraces) {
    const name = String(key.value);
    const followsValue = /,\s*$/.test(text.slice(Math.max(0, key.range[0] - 100), key.range[0]));
    const advice = name.includes(":") ? COLON_ADVICE : followsValue ? COMMA_ADVICE : "a key needs a colon and a value";
    return `${quote(name)} is read as a key with no value; ${advice}`;
  }
  if (!isScalar(value) || value.value !== null || value.anchor) return undefined;
  const [, comment] = /^: +(#[^\s#]+)/.exec(text.slice(key.range[1], key.range[1] + 100)) ?? [];
  return comment && `${quote(key.value)} has no value, since # begins a comment; quote it: ${quote(comment)}`;
}
