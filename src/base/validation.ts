import { type ObjectOptions, type Static, type TObject, type TProperties, type TSchema, Type } from "@sinclair/typebox";
import { type TypeCheck, TypeCompiler } from "@sinclair/typebox/compiler";
import { type ValueError, ValueErrorType } from "@sinclair/typebox/errors";
import { type ErrorCode, StubwireError } from "./errors.js";
import { getOwn, isJsonObject, type Json, type JsonObject, pointerKeys, pointerTo, setOwn } from "./json.js";
import { suggestKey } from "./key-hints.js";
import { type Spellings, spellingAt } from "./spellings.js";
import { quote } from "./wording.js";

/** An object that refuses unknown keys. */
export function Closed<T extends TProperties>(properties: T, options: ObjectOptions = {}): TObject<T> {
  return Type.Object(properties, { ...options, additionalProperties: false });
}

export const AnyJson = (description: string) => Type.Unsafe<Json>(Type.Unknown({ description }));

export const AnyObject = (description: string) =>
  Type.Unsafe<JsonObject>(Type.Object({}, { description, additionalProperties: true }));

/** One line of text for people to read. */
export const Label = (description: string, minLength?: number) =>
  Type.String({
    description,
    ...(minLength && { minLength }),
    maxLength: 200,
    pattern: "^[^\\u0000-\\u001f\\u007f]*$",
  });

export const Seed = Type.Integer({
  minimum: Number.MIN_SAFE_INTEGER,
  maximum: Number.MAX_SAFE_INTEGER,
  description: "Makes probabilities, delays and random values repeatable.",
});

const checkers = new WeakMap<TSchema, TypeCheck<TSchema>>();

/** Returns `value` if it fits the schema; else throws, saying where it does not and what would. */
export function validate<T extends TSchema>(schema: T, value: unknown, code: ErrorCode, pointer = ""): Static<T> {
  const checker = checkers.get(schema) ?? TypeCompiler.Compile(schema);
  checkers.set(schema, checker);
  if (checker.Check(value)) return value as Static<T>;
  const error = mostTelling(checker.Errors(value));
  const path = pointer + error.path;
  throw new StubwireError(code, describe({ ...error, path }), path);
}

/**
 * Before {@link validate}: puts the text as typed, in place, wherever the schema wants text. Parts of any type, such as
 * messages, are left to `keepText`.
 */
export function restoreText(
  schema: TSchema,
  value: unknown,
  spellings: Spellings,
  code: ErrorCode,
  pointer = "",
): void {
  if (typeof value !== "object" || value === null) return;
  const { items, properties, additionalProperties } = schema.anyOf?.[likeliest(schema.anyOf, value)] ?? schema;
  if (!items && additionalProperties !== false) return;
  for (const [key, member] of Object.entries(value)) {
    const inner: TSchema | undefined = items ?? getOwn(properties, key);
    const spelling = spellingAt(spellings, value, key);
    if (!spelling) {
      if (inner && typeof member === "object") restoreText(inner, member, spellings, code, pointerTo(pointer, key));
    } else if (inner && spelling.text !== undefined && wantsText(inner)) {
      setOwn(value as JsonObject, key, spelling.text);
    } else if (!inner || inner.type || inner.anyOf) {
      const problem = spelling.slip ?? (inner && spelling.onlyText);
      if (problem) throw new StubwireError(code, problem, pointerTo(pointer, key));
    }
  }
}

function wantsText({ anyOf, type }: TSchema): boolean {
  return anyOf ? anyOf.every((variant: TSchema) => variant.type === "null" || wantsText(variant)) : type === "string";
}

const MAX_ERRORS_READ = 20;

function firstErrors(errors: Iterable<ValueError>): ValueError[] {
  const first: ValueError[] = [];
  for (const error of errors) if (first.push(error) === MAX_ERRORS_READ) break;
  return first;
}

function mostTelling(errors: Iterable<ValueError>): ValueError {
  const first = firstErrors(errors);
  // A misspelt key also shows as a missing one; the misspelling says more.
  const error =
    first.find(({ type }) => type === ValueErrorType.ObjectAdditionalProperties) ?? (first[0] as ValueError);
  if (error.type !== ValueErrorType.Union) return error;
  const index = likeliest(error.schema.anyOf, error.value);
  return index < 0 ? error : mostTelling(error.errors[index] ?? []);
}

/** The index of the variant that a value was meant as; -1 if it is like none. */
function likeliest(variants: readonly TSchema[], value: unknown): number {
  const likeness = variants.map((variant) => likenessOf(variant, value));
  return likeness.indexOf(Math.max(1, ...likeness));
}

/** How surely a value was meant as this variant of a union; 0 when it is of another type altogether. */
function likenessOf(variant: TSchema, value: unknown): number {
  if (variant.anyOf) return Math.max(...variant.anyOf.map((inner: TSchema) => likenessOf(inner, value)));
  if ("const" in variant || isNamedForm(variant)) return 0;
  if (Array.isArray(value)) return variant.type === "array" ? 1 : 0;
  if (!isJsonObject(value)) return (variant.type === "integer" ? "number" : variant.type) === typeof value ? 1 : 0;
  if (variant.type !== "object") return 0;
  return 1 + Object.keys(variant.properties ?? {}).filter((key) => Object.hasOwn(value, key)).length;
}

/** A string of some form, which its title describes. Other text was not meant as one. */
const isNamedForm = ({ type, title }: TSchema): boolean => type === "string" && title !== undefined;

/** Without those that are only taken so that a reply can be sent back. */
function keysToSend({ properties }: TSchema): string[] {
  return Object.keys(properties).filter((key) => !properties[key].readOnly);
}

function describe({ type, schema, path, value }: ValueError): string {
  const keys = pointerKeys(path);
  const key = keys.at(-1) ?? "the body";
  const name = /^\d+$/.test(key) ? `item ${key} of ${keys.at(-2) ?? "the list"}` : key;
  switch (type) {
    case ValueErrorType.ObjectAdditionalProperties:
      return `Unknown key ${quote(key)}; ${suggestKey(key, keysToSend(schema))}`;
    case ValueErrorType.ObjectRequiredProperty:
      return `${name} is required`;
    case ValueErrorType.StringPattern:
      return `${name} must not hold control characters, but is ${quote(value)}`;
    default:
      return `${name} must be ${expectation(schema)}, but is ${quote(value)}`;
  }
}

function expectation(schema: TSchema): string {
  if (schema.anyOf) return [...new Set(schema.anyOf.map(expectation))].join(" or ");
  if (isNamedForm(schema)) return schema.title as string;
  if ("const" in schema) return quote(schema.const);
  const bounds = Object.entries(BOUNDS).flatMap(([keyword, phrase]) =>
    keyword in schema ? [phrase.replace("#", schema[keyword])] : [],
  );
  return [TYPE_NAMES[schema.type] ?? schema.type, bounds.join(" and ")].join(" ").trim();
}

const TYPE_NAMES: Record<string, string> = {
  object: "an object",
  array: "a list",
  string: "a string",
  number: "a number",
  integer: "an integer",
  boolean: "true or false",
};

const BOUNDS = {
  minimum: "of at least #",
  exclusiveMinimum: "above #",
  maximum: "of at most #",
  minLength: "of # or more characters",
  maxLength: "of at most # characters",
  minItems: "of # or more items",
  maxItems: "of at most # items",
};
