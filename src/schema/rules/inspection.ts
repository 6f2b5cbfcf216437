// Tries rules on the values of a message, and gathers the violations.
import type protobuf from "protobufjs";
import type { Budget } from "../../base/budget.js";
import { type Json, type JsonObject, keysOf } from "../../base/json.js";
import { quote, shorten } from "../../base/wording.js";
import { Failure } from "../../engine/cel/values/failure.js";
import { Timestamp } from "../../engine/cel/values/time.js";
import type { Value } from "../../engine/cel/values/value.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import { pathElement, pathText } from "./paths.js";
import { BrokenRule, type Choice, type FieldRules, type MessageRules, type Rule, type ValueRules } from "./rule.js";
import { defaultOf, hasPresence, isZero, memberOf, type Slot } from "./slots.js";
import { Reader } from "./values.js";

export interface Violation {
  readonly field: readonly JsonObject[];
  readonly rule: readonly JsonObject[];
  readonly id: string;
  readonly message: string;
  readonly isForKey: boolean;
}

/** Where a value lies. Undefined is the message itself. */
interface Place {
  readonly outer: Place | undefined;
  readonly field: protobuf.Field;
  readonly subscript?: number | string;
  readonly isKey?: boolean;
}

const STEPS_PER_VALUE = 10;
const MAX_VIOLATIONS_KEPT = 100;
const MAX_MESSAGE_LENGTH = 500;

function pathOf(place: Place | undefined): JsonObject[] {
  return place ? [...pathOf(place.outer), pathElement(place.field, place.subscript)] : [];
}

/** Its methods throw a {@link BrokenRule}, or the budget's refusal. */
export class Inspection {
  /** The first ones. */
  readonly violations: Violation[] = [];
  count = 0;
  private readonly reader: Reader;
  private readonly now = Timestamp.ofMilliseconds(Date.now());

  constructor(
    types: TypeRegistry,
    private readonly budget: Budget,
    /** The messages that it looks into. */
    private readonly messages: ReadonlyMap<protobuf.Type, MessageRules>,
  ) {
    this.reader = new Reader(types, budget);
  }

  message(type: protobuf.Type, json: JsonObject, place?: Place): void {
    const rules = this.messages.get(type);
    if (!rules) return;
    for (const field of rules.fields.values()) this.field(field, memberOf(json, field.field), place);
    this.messageItself(type, rules, json, place);
  }

  /** Without the rules of its fields. */
  messageItself(type: protobuf.Type, { rules, choices }: MessageRules, json: JsonObject, place?: Place): void {
    this.apply(rules, json, () => this.reader.single({ type: "", resolvedType: type }, json), place);
    for (const choice of choices) this.choice(choice, json, place);
  }

  /** `member` is undefined for a field that is not set. */
  field(rules: FieldRules, member: Json | undefined, outer?: Place): void {
    const { field, required, own, items, keys } = rules;
    const inner = rules.inner && this.messages.has(rules.inner) ? rules.inner : undefined;
    this.budget.spend(STEPS_PER_VALUE);
    if (!rules.hasRules && !inner) return;
    const place = { outer, field };
    if (member === undefined && required) return this.note(required, "value is required", place);
    if (member === undefined && (own.ignoresZero || hasPresence(field))) return;
    const json = member === undefined ? defaultOf(field) : member;
    this.apply(own.rules, json, () => this.reader.field(field, json), place);
    if (own.slot) return inner && this.message(inner, json as JsonObject, place);
    if (!inner && !items?.rules.length && !keys?.rules.length) return;
    for (const subscript of Array.isArray(json) ? json.keys() : keysOf(json as JsonObject)) {
      const item = (json as JsonObject)[subscript] as Json;
      if (keys)
        this.value(keys, keyAsJson(keys.slot as Slot, subscript as string), { ...place, subscript, isKey: true });
      if (items) this.value(items, item, { ...place, subscript });
      if (inner) this.message(inner, item as JsonObject, { ...place, subscript });
    }
  }

  /** An item or a key. */
  value({ slot, rules, ignoresZero }: ValueRules, json: Json, place?: Place): void {
    this.budget.spend(STEPS_PER_VALUE);
    if (ignoresZero && isZero(slot as Slot, json)) return;
    this.apply(rules, json, () => this.reader.single(slot as Slot, json), place);
  }

  private apply(rules: readonly Rule[], json: Json, read: () => Value, place: Place | undefined): void {
    for (const rule of rules) {
      try {
        const complaint = rule.complaint({ json, read, reader: this.reader, now: this.now });
        if (complaint !== undefined) this.note(rule, complaint, place);
      } catch (error) {
        // With a very large budget, a text or a list can outgrow what JavaScript allows.
        if (!(error instanceof Failure || error instanceof RangeError)) throw error;
        const subject = pathText(pathOf(place)) || "the request";
        throw new BrokenRule(
          `The buf.validate rule ${quote(rule.id)} failed on ${subject}: ${shorten(error.message, 200)}`,
        );
      }
    }
  }

  private choice({ fields, isRequired, name }: Choice, json: JsonObject, place: Place | undefined): void {
    this.budget.spend(fields.length * STEPS_PER_VALUE);
    const count = fields.filter((field) => memberOf(json, field) !== undefined).length;
    if (count === 1 || (count === 0 && !isRequired)) return;
    if (name) return this.note({ id: "required", path: [] }, "exactly one field is required in oneof", place, name);
    const names = fields.map(({ protoName }) => protoName).join(", ");
    const message = count > 1 ? `only one of ${names} can be set` : `one of ${names} must be set`;
    this.note({ id: "message.oneof", path: [] }, message, place);
  }

  private note({ id, path }: Omit<Rule, "complaint">, message: string, place: Place | undefined, oneof?: string): void {
    if (++this.count > MAX_VIOLATIONS_KEPT) return;
    this.violations.push({
      field: [...pathOf(place), ...(oneof ? [{ field_name: oneof }] : [])],
      rule: path,
      id: shorten(id, MAX_MESSAGE_LENGTH),
      message: shorten(message, MAX_MESSAGE_LENGTH),
      isForKey: place?.isKey === true,
    });
  }
}

/** JSON has every key as text. */
function keyAsJson({ type }: Slot, key: string): Json {
  if (type === "bool") return key === "true";
  return type.endsWith("32") ? Number(key) : key;
}
