// Helps the generator to values that keep the rules. It proposes some, and the same code that checks requests judges.
import type protobuf from "protobufjs";
import { type Json, type JsonObject, sizeOf, stringifyJson } from "../../base/json.js";
import { warn } from "../../base/warn.js";
import type { Generation } from "../../engine/protocol/codec.js";
import type { KeeperFor, RuleKeeper } from "../generate/rule-keeper.js";
import { scalarValue } from "../protojson/scalars.js";
import { Inspection } from "./inspection.js";
import { propose } from "./proposals.js";
import { BrokenRule, type Choice, type FieldRules, type MessageRules } from "./rule.js";
import { type Rulebook, rulebookFor } from "./rulebook.js";
import { keySlotOf, memberOf } from "./slots.js";

const MAX_ATTEMPTS = 40;
/** About what the generator takes to make a value. */
const STEPS_PER_VALUE = 200;
const NO_MESSAGES = new Map<protobuf.Type, MessageRules>();

export const keeperFor: KeeperFor = (types, top, generation) => new Keeper(rulebookFor(types, top), generation);

class Keeper implements RuleKeeper {
  private readonly inspection: Inspection;

  constructor(
    private readonly book: Rulebook,
    private readonly generation: Generation,
  ) {
    // The messages inside a value have been judged already, when they were made.
    this.inspection = new Inspection(book.types, generation.budget, NO_MESSAGES);
  }

  needs(field: protobuf.Field): boolean {
    const rules = this.rulesOf(field);
    return rules?.hasRules === true && !this.passes(() => this.inspection.field(rules, undefined));
  }

  choicesIn(type: protobuf.Type): readonly Choice[] {
    this.generation.budget.spend(type.fieldsArray.length);
    return this.messageRules(type)?.choices ?? [];
  }

  lengthOf(field: protobuf.Field, wished: number): number {
    const { min_items, max_items, min_pairs, max_pairs } = this.rulesOf(field)?.own.standard ?? {};
    return Math.min(Math.max(wished, Number(min_items ?? min_pairs ?? 0)), Number(max_items ?? max_pairs ?? Infinity));
  }

  allowsRepeats(field: protobuf.Field): boolean {
    return this.rulesOf(field)?.own.standard.unique !== true;
  }

  fit(
    field: protobuf.Field,
    part: "own" | "items" | "keys",
    wished: Json,
    another: () => Json,
    taken?: ReadonlySet<string>,
  ): Json | undefined {
    const { budget, random } = this.generation;
    const fieldRules = this.rulesOf(field);
    const rules = fieldRules?.[part];
    const mustBeSet = this.messageRules(field.parent as protobuf.Type)?.alternatives.has(field);
    const fits = (json: Json): boolean => {
      budget.spend(STEPS_PER_VALUE + (rules?.rules.length || taken ? sizeOf(json) : 0));
      if (part !== "own")
        return !taken?.has(stringifyJson(json)) && (!rules || this.passes(() => this.inspection.value(rules, json)));
      const member = memberOf({ [field.protoName]: json }, field);
      if (member === undefined && mustBeSet) return false;
      return !fieldRules || this.passes(() => this.inspection.field(fieldRules, member));
    };
    if (fits(wished)) return wished;
    const slot =
      part === "keys" ? keySlotOf(field) : part === "items" || !(field.repeated || field.map) ? field : undefined;
    // Where the rules allow only a few values, `turn` goes through all of them.
    const start = Math.floor(random() * 1000);
    for (let attempt = 0; attempt < MAX_ATTEMPTS + 2 * (taken?.size ?? 0); attempt++) {
      const plain = another();
      if (fits(plain)) return plain;
      const proposed = slot && propose(slot, rules, { plain, attempt, turn: start + attempt, random, budget });
      if (proposed !== undefined && fits(proposed)) return proposed;
      // Making messages and lists again and again would multiply at each level.
      if (proposed === undefined && budget.isMuchSpent) break;
    }
    const zero = slot && rules?.ignoresZero && !slot.resolvedType ? scalarValue(slot.type).zero : undefined;
    return zero !== undefined && fits(zero) ? zero : undefined;
  }

  wantsAnother(type: protobuf.Type, message: JsonObject): boolean {
    const rules = this.messageRules(type);
    if (!rules || this.generation.budget.isMuchSpent) return false;
    return !this.passes(() => this.inspection.messageItself(type, rules, message));
  }

  private passes(inspect: () => void): boolean {
    const before = this.inspection.count;
    try {
      inspect();
    } catch (error) {
      if (!(error instanceof BrokenRule)) throw error;
      this.generation.budget.spend(STEPS_PER_VALUE);
      return false;
    }
    return this.inspection.count === before;
  }

  /** No value can be said to keep rules that cannot be compiled. */
  private messageRules(type: protobuf.Type): MessageRules | undefined {
    const rules = this.book.of(type);
    if (!(rules instanceof BrokenRule)) return rules;
    warn(`Generated values will ignore some rules. ${rules.message}`, "/generate");
    return undefined;
  }

  private rulesOf(field: protobuf.Field): FieldRules | undefined {
    return this.messageRules(field.parent as protobuf.Type)?.fields.get(field);
  }
}
