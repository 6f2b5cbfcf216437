import type protobuf from "protobufjs";
import type { Json, JsonObject } from "../../base/json.js";
import type { Generation } from "../../engine/protocol/codec.js";
import type { TypeRegistry } from "../protojson/type-registry.js";

/** What the generator asks of a schema's validation rules. Each method may throw the budget's refusal. */
export interface RuleKeeper {
  /** Whether leaving the field unset breaks a rule. */
  needs(field: protobuf.Field): boolean;
  /** Groups of fields of which at most one may be set. */
  choicesIn(type: protobuf.Type): readonly { fields: readonly protobuf.Field[]; isRequired: boolean }[];
  /** The nearest allowed length of a list or map. */
  lengthOf(field: protobuf.Field, wished: number): number;
  /**
   * `wished` if it keeps the rules, or else a value that does, and that is not among `taken`. Undefined if none was
   * found. `another` makes one with no regard to the rules.
   */
  fit(
    field: protobuf.Field,
    part: "own" | "items" | "keys",
    wished: Json,
    another: () => Json,
    taken?: ReadonlySet<string>,
  ): Json | undefined;
  /** Whether a list may hold a value twice. */
  allowsRepeats(field: protobuf.Field): boolean;
  /** Whether a message breaks a rule about itself as a whole, and there are steps to spare for making another. */
  wantsAnother(type: protobuf.Type, message: JsonObject): boolean;
}

export type KeeperFor = (types: TypeRegistry, top: protobuf.Type, generation: Generation) => RuleKeeper;
