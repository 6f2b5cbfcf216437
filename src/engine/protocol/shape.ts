import { invalid } from "../../base/errors.js";
import type { Json, JsonObject } from "../../base/json.js";
import { quote } from "../../base/wording.js";

/**
 * What conditions must know about a value's type. Its methods run when a mock is created, and throw, with the
 * pointer they were given, for what could never match.
 */
export interface Shape {
  /** What an absent value reads as: set for a field without presence. */
  readonly zero?: Json;
  /** What an expression reads for a field that has presence and is absent: its declared default, or null. */
  readonly unset?: Json;
  /** What a schema declares, where `scalar` does not say it all. */
  readonly declared?: Declared;
  /** Set when the value is known to be a single one. `other` has no order: a bool, bytes, an enum. */
  readonly scalar?: "integer" | "number" | "string" | "timestamp" | "duration" | "other";
  /** Set for bytes, which are base64 in JSON. Their one field is `$text`. */
  readonly isBytes?: boolean;
  /** Set for an Any, whose fields depend on the type that it holds. */
  readonly isAny?: boolean;
  /** For a typed message: its fields without presence. */
  fieldsWithZero?(): readonly { name: string; shape: Shape }[];
  /** For a typed message: every field. */
  allFields?(): readonly { name: string; shape: Shape }[];
  /** For a type with a JSON form of its own: its name in `google.protobuf`, such as `FieldMask`. */
  readonly wellKnown?: string;
  /** Set for metadata, whose value is one text or, when the name repeats, a list of them. */
  readonly repeats?: boolean;
  /** The field that `key` means, under the name that decoded messages give it. An Any reads its type from `siblings`. */
  field(key: string, pointer: string, siblings: JsonObject): { name: string; shape: Shape; oneof?: string };
  element(pointer: string): Shape;
  /** A user's value in the form that decoded messages have; undefined when it means "absent". */
  literal(value: Json, pointer: string): Json | undefined;
}

interface Declarations {
  bool: object;
  enum: { readonly name: string; readonly numbers: Readonly<Record<string, number>> };
  list: { readonly element: Shape };
  map: { readonly keys: "string" | "int" | "bool"; readonly value: Shape };
  /** `field` takes either spelling of a name. */
  message: { field(key: string): { name: string; shape: Shape } | undefined };
  /** `typeIn` is undefined for a type that no schema declares. A well-known one lies under the key `value`. */
  any: { typeIn(json: JsonObject): { shape: Shape; isWellKnown: boolean } | undefined };
}

/** A type for expressions to read by. Unlike a shape's methods, its own run during calls, and never throw. */
export type Declared<Kind extends keyof Declarations = keyof Declarations> = {
  [Each in Kind]: { readonly kind: Each } & Declarations[Each];
}[Kind];

/** For a value of no known type, which stands as it is. */
export const ANY_SHAPE: Shape = {
  field: (name) => ({ name, shape: ANY_SHAPE }),
  element: () => ANY_SHAPE,
  literal: (value) => value,
};

const refuseParts = (pointer: string): never => {
  throw invalid("Text has no parts", pointer);
};

/** The text that bytes hold. */
export const TEXT_SHAPE: Shape = {
  scalar: "string",
  field: (_key, pointer) => refuseParts(pointer),
  element: refuseParts,
  literal(value, pointer) {
    if (typeof value === "string") return value;
    throw invalid(`This must be text, but is ${quote(value)}`, pointer);
  },
};
