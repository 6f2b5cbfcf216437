// Values that are likely to keep a field's rules. None needs to be right: each is checked before it is used.
import type protobuf from "protobufjs";
import type { Budget } from "../../base/budget.js";
import type { Json, JsonObject } from "../../base/json.js";
import { PLAUSIBLE_TEXTS } from "../../base/plausible-texts.js";
import type { Random } from "../../base/random.js";
import { isClosed } from "../protojson/fields.js";
import { hintedRules } from "./hinted-rules.js";
import { proposeFraction, proposeInteger, proposeTime } from "./proposed-numbers.js";
import { proposeBytes, proposeText } from "./proposed-texts.js";
import type { ValueRules } from "./rule.js";
import { kindOfSlot, type Slot } from "./slots.js";

export interface Attempt {
  /** A value that suits the field's name. */
  readonly plain: Json;
  /** Counts from 0. Later attempts try less likely ways. */
  readonly attempt: number;
  /** Counts too, from a start that chance picked. */
  readonly turn: number;
  readonly random: Random;
  readonly budget: Budget;
}

const ATTEMPTS_WITH_EXAMPLES = 3;

/** Undefined for a type that only chance can help. */
export function propose(slot: Slot, rules: ValueRules | undefined, attempt: Attempt): Json | undefined {
  const kind = kindOfSlot(slot);
  const standard: JsonObject = { ...hintedRules(kind, rules?.expressions ?? [], attempt), ...rules?.standard };
  const inTurn = <T>(options: readonly T[]): T | undefined => options[attempt.turn % options.length];
  const listed = inTurn((standard.in ?? []) as Json[]);
  if (kind === "any") return listed === undefined ? undefined : { "@type": listed, "@value": "" };
  const example = attempt.attempt < ATTEMPTS_WITH_EXAMPLES ? inTurn((standard.example ?? []) as Json[]) : undefined;
  const written = standard.const ?? example ?? listed;
  if (kind === "enum") {
    const { values, valuesById } = slot.resolvedType as protobuf.Enum;
    const number = (written ?? inTurn(Object.values(values))) as number;
    // Only an open enum takes a number that it does not declare.
    return valuesById[number] ?? (isClosed(slot.resolvedType as protobuf.Enum) ? undefined : number);
  }
  if (written !== undefined) return written;
  switch (kind) {
    case "message":
    case "json":
      return undefined;
    case "bool":
      return attempt.turn % 2 === 0;
    case "field_mask":
      return PLAUSIBLE_TEXTS.word(attempt.random, "");
    case "string":
      return proposeText(standard, attempt);
    case "bytes":
      return proposeBytes(standard, attempt);
    case "float":
    case "double":
      return proposeFraction(kind, standard, attempt);
    case "duration":
    case "timestamp":
      return proposeTime(kind, standard, attempt);
    default:
      return proposeInteger(kind, standard, attempt);
  }
}
