// Warnings for conditions that are well formed, and that no message can meet.

import { Budget } from "../../base/budget.js";
import { getOwn, type JsonObject } from "../../base/json.js";
import { NO_LIMITS } from "../../base/limits.js";
import { warn } from "../../base/warn.js";
import { quote } from "../../base/wording.js";
import { type Condition, Evaluation } from "./condition.js";
import { rankingFor } from "./ordering.js";
import type { Place } from "./place.js";

/** Finds conditions that need two members of one oneof. */
export class OneofCheck {
  private needed: Map<string, string> | undefined;

  add(oneof: string, key: string, condition: Condition, pointer: string): void {
    if (condition.holds(undefined, new Evaluation(new Budget(NO_LIMITS)))) return;
    this.needed ??= new Map();
    const rival = this.needed.get(oneof);
    if (rival === undefined) return void this.needed.set(oneof, key);
    const problem = `${quote(rival)} and ${quote(key)} are in the oneof ${oneof}, which holds one value`;
    warn(`${problem}, so this never matches; for either of them, use $or`, pointer);
  }
}

/** For operators that have compiled. */
export function warnOfEmptyRange(operators: JsonObject, place: Place): void {
  // Each bound may be met by another of the values.
  if (place.shape.repeats) return;
  for (const low of ["$gt", "$gte"]) {
    for (const high of ["$lt", "$lte"]) {
      const [from, to] = [getOwn(operators, low), getOwn(operators, high)];
      if (from === undefined || to === undefined) continue;
      const rankOf = rankingFor(place, from);
      const [least, most] = [from, to].map((bound) => rankOf(place.shape.literal(bound, place.pointer)));
      if (least === undefined || most === undefined) continue;
      if (low === "$gte" && high === "$lte" ? least > most : least >= most)
        warn(`No value is both ${low} ${quote(from)} and ${high} ${quote(to)}, so this never matches`, place.pointer);
    }
  }
}
