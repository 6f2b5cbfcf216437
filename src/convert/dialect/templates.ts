// What the translation of any template language needs.

import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject, mapValues } from "../../base/json.js";
import { quote, shorten } from "../../base/wording.js";
import { hasExpression } from "../../engine/cel/template.js";
import type { MethodCodec } from "../../engine/protocol/codec.js";
import { ANY_SHAPE, type Shape } from "../../engine/protocol/shape.js";
import type { ReplySpec } from "../../engine/replies/step-kinds.js";
import { celText, withoutParentheses } from "./cel.js";

/** Bounds the work of translating one string or body, and the depth of its blocks and parentheses. */
const MAX_TEMPLATE_LENGTH = 200_000;
export const MAX_TEMPLATE_DEPTH = 30;
/** No expression may be longer, and an argument that is used twice could otherwise double at each step. */
export const MAX_CEL_LENGTH = 2000;

/** Thrown for a part of a template that cannot be translated. */
export class NoEquivalent extends Error {}

export function noEquivalent(what: string): never {
  throw new NoEquivalent(what);
}

/** Bounds all that a translation makes by the length of its source, since a variable can be used again and again. */
export class Allowance {
  private left: number;

  constructor(sourceLength: number) {
    this.left = 3 * MAX_CEL_LENGTH + 30 * sourceLength;
  }

  spend<T extends { readonly cel: string }>(value: T): T {
    this.left -= value.cel.length;
    return this.left < 0 ? noEquivalent("values that grow too long") : value;
  }
}

/** Runs a translation, and places its failure at the stub's key. */
export function translating<T>(text: string, pointer: string, translate: () => T): T {
  try {
    if (text.length > MAX_TEMPLATE_LENGTH) noEquivalent(`more than ${MAX_TEMPLATE_LENGTH} characters`);
    return translate();
  } catch (error) {
    if (!(error instanceof NoEquivalent)) throw error;
    throw invalid(
      `The template ${quote(text)} has no equivalent, since it has ${shorten(error.message, 200)}`,
      pointer,
    );
  }
}

/** A piece of text that is fixed, or computed. */
export type Piece = string | { readonly cel: string };

/** The text as a template of Stubwire's, in which fixed braces stay text. */
export function templateOf(pieces: readonly Piece[]): string {
  return joinFixed(pieces)
    .map((piece, index, all) => {
      if (typeof piece !== "string") return `{{ ${withoutParentheses(piece.cel)} }}`;
      return piece.replace(index < all.length - 1 ? /\{\{|\{$/g : /\{\{/g, '{{ "$&" }}');
    })
    .join("");
}

/** The text as one expression. What is computed must be text. */
export function concatenation(pieces: readonly Piece[]): string {
  const terms = joinFixed(pieces).map((piece) => (typeof piece === "string" ? celText(piece) : piece.cel));
  return terms.length > 1 ? `(${terms.join(" + ")})` : (terms[0] ?? '""');
}

function joinFixed(pieces: readonly Piece[]): Piece[] {
  const joined: Piece[] = [];
  for (const piece of pieces) {
    if (typeof piece === "string" && typeof joined.at(-1) === "string") joined.push(joined.pop() + piece);
    else if (piece !== "") joined.push(piece);
  }
  return joined;
}

const STRUCT_VALUE: Shape = { ...ANY_SHAPE, wellKnown: "Value" };
const holdsJson = (shape: Shape | undefined): boolean => /^(Struct|ListValue|Value)$/.test(shape?.wellKnown ?? "");

/** The places in a reply. Inside a Struct of a schema each is a `Value`, where it matters whether a result is text. */
export const fieldShape = (
  shape: Shape | undefined,
  key: string,
  pointer: string,
  siblings: JsonObject,
): Shape | undefined => (holdsJson(shape) ? STRUCT_VALUE : shape?.field(key, pointer, siblings).shape);
export const elementShape = (shape: Shape | undefined, pointer: string): Shape | undefined =>
  holdsJson(shape) ? STRUCT_VALUE : shape?.element(pointer);

export const isForText = (shape: Shape | undefined): boolean =>
  shape?.scalar === "string" || shape?.wellKnown === "Value";

/** For a part of a template that the other tool sends as it stands. */
export function escapeBraces(value: Json, pointer: string): Json {
  if (Array.isArray(value)) return value.map((item) => escapeBraces(item, pointer));
  if (isJsonObject(value)) return mapValues(value, (member) => escapeBraces(member, pointer));
  return hasExpression(value) ? translating(String(value), pointer, () => templateOf([String(value)])) : value;
}

/** For a reply that the other tool sends as it stands. */
export const withBracesAsText = (reply: ReplySpec): ReplySpec & { template?: false } =>
  hasExpression(reply as Json) ? { ...reply, template: false } : reply;

/** The mock would be refused anyway, but not at the stub's own key. What a template gives shows only in a call. */
export function checkFixedResponse(response: Json, { responseShape }: MethodCodec, pointer: string): void {
  if (!hasExpression(response)) responseShape.literal(response, pointer);
}
