// The rules of a message, compiled.
import type protobuf from "protobufjs";
import type { Json, JsonObject } from "../../base/json.js";
import type { Timestamp } from "../../engine/cel/values/time.js";
import type { Value } from "../../engine/cel/values/value.js";
import type { Slot } from "./slots.js";
import type { Reader } from "./values.js";

/** A rule that cannot be compiled, or that failed on a value. Its message says which, and why. */
export class BrokenRule extends Error {}

/** What a rule is tried on. */
export interface Subject {
  readonly json: Json;
  readonly reader: Reader;
  readonly now: Timestamp;
  read(): Value;
}

export interface Rule {
  readonly id: string;
  /** Its place in a field's options, as `buf.validate.FieldPathElement`s. */
  readonly path: readonly JsonObject[];
  /** Undefined for a value that keeps the rule. */
  complaint(subject: Subject): string | undefined;
}

/** The rules for a field as a whole, or for each of its items or keys. */
export interface ValueRules {
  /** Undefined for a whole list or map. */
  readonly slot: Slot | undefined;
  readonly rules: readonly Rule[];
  readonly ignoresZero: boolean;
  /** Its standard rules as they are written, such as `{min_len: "3"}`. */
  readonly standard: JsonObject;
  /** The source of its own expressions. */
  readonly expressions: readonly string[];
}

export interface FieldRules {
  readonly field: protobuf.Field;
  /** The violation, if the field must be set. */
  readonly required: Omit<Rule, "complaint"> | undefined;
  readonly own: ValueRules;
  /** For a list's items or a map's values. Undefined if they are ignored. */
  readonly items: ValueRules | undefined;
  readonly keys: ValueRules | undefined;
  /** The type of the messages in it, unless they are ignored. */
  readonly inner: protobuf.Type | undefined;
  /** Whether it has any, apart from those of `inner`. */
  readonly hasRules: boolean;
}

/** Fields of which at most one may be set. */
export interface Choice {
  readonly fields: readonly protobuf.Field[];
  readonly isRequired: boolean;
  /** Set for a real oneof. */
  readonly name?: string;
}

export interface MessageRules {
  /** Those that have rules, or hold messages. */
  readonly fields: ReadonlyMap<protobuf.Field, FieldRules>;
  readonly rules: readonly Rule[];
  readonly choices: readonly Choice[];
  /** The fields of the choices that are required. */
  readonly alternatives: ReadonlySet<protobuf.Field>;
}
