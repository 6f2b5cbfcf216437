import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json, mapValues, pointerTo, sizeOf, stringifyJson } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import type { Shape } from "../protocol/shape.js";
import { Expression, ExpressionError, type ExpressionInput } from "./expression.js";

export type Render = (input: ExpressionInput) => Json;

export function hasExpression(value: Json | undefined): boolean {
  if (typeof value === "string") return value.includes("{{");
  return typeof value === "object" && value !== null && Object.values(value).some(hasExpression);
}

/**
 * Compiles values whose strings hold `{{ CEL }}`. Only the mock's own text is ever parsed: what an expression gives
 * is data, whatever braces a caller put in it.
 */
export class TemplateCompiler {
  readonly expressions: Expression[] = [];

  constructor(private readonly requestShape: Shape) {}

  /** Checks all that is fixed against `shape`, if there is one. */
  compile(value: Json, shape: Shape | undefined, pointer: string): Render {
    if (!hasExpression(value)) {
      shape?.literal(value, pointer);
      const steps = sizeOf(value);
      return ({ budget }) => {
        budget.spend(steps);
        return value;
      };
    }
    if (Array.isArray(value)) {
      const items = value.map((item, index) => this.compile(item, shape?.element(pointer), pointerTo(pointer, index)));
      return (input) => items.map((render) => render(input));
    }
    if (!isJsonObject(value)) return this.compileText(value as string, shape?.scalar === "string", pointer);
    const members = mapValues(value, (member, key) => {
      const at = pointerTo(pointer, key);
      return this.compile(member, shape?.field(key, at, value).shape, at);
    });
    return (input) => mapValues(members, (render) => render(input));
  }

  /** A string that is one whole expression keeps the value's type, unless its place takes only text. */
  private compileText(text: string, mustBeText: boolean, pointer: string): Render {
    const parts = splitTemplate(text, pointer).map((part): Render => {
      if (typeof part === "string") return () => part;
      const expression = new Expression(part.source.trim(), this.requestShape, pointer);
      this.expressions.push(expression);
      return (input) => evaluateAt(expression, input, pointer);
    });
    if (parts.length === 1 && !mustBeText) return parts[0] as Render;
    return (input) => parts.map((render) => asText(render(input))).join("");
  }
}

function evaluateAt(expression: Expression, input: ExpressionInput, pointer: string): Json {
  try {
    return expression.evaluate(input);
  } catch (error) {
    throw error instanceof ExpressionError ? invalid(`${quote(expression.source)}: ${error.message}`, pointer) : error;
  }
}

const asText = (value: Json): string => (typeof value === "string" ? value : stringifyJson(value));

function splitTemplate(text: string, pointer: string): (string | { source: string })[] {
  const parts: (string | { source: string })[] = [];
  let position = 0;
  for (let start = text.indexOf("{{"); start >= 0; start = text.indexOf("{{", position)) {
    const end = endOfExpression(text, start + 2);
    if (end < 0)
      throw invalid(`${quote(text)} has {{ without }}; for the braces themselves, write {{ "{{" }}`, pointer);
    parts.push(text.slice(position, start), { source: text.slice(start + 2, end) });
    position = end + 2;
  }
  return [...parts, text.slice(position)].filter((part) => part !== "");
}

/** The place of the `}}` that closes an expression, which may have braces and quotes of its own; -1 if none does. */
function endOfExpression(text: string, start: number): number {
  let depth = 0;
  let openQuote = "";
  for (let i = start; i < text.length; i++) {
    const character = text[i];
    if (openQuote) {
      if (character === "\\") i++;
      else if (text.startsWith(openQuote, i)) {
        i += openQuote.length - 1;
        openQuote = "";
      }
    } else if (character === '"' || character === "'") {
      openQuote = text.startsWith(character.repeat(3), i) ? character.repeat(3) : character;
      i += openQuote.length - 1;
    } else if (depth === 0 && text.startsWith("}}", i)) return i;
    else if (character === "{") depth++;
    else if (character === "}") depth--;
  }
  return -1;
}
