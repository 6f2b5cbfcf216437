import { invalid } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { conditionAsCel } from "./condition-as-cel.js";
import { ALWAYS, type ToCondition } from "./conditions.js";
import type { Spot } from "./spot.js";

/** Conditions in places that no operator reaches, such as one element of a list, gathered for a mock's `match_expr`. */
export class Expressions {
  private readonly tests: string[] = [];

  /** Gives the condition that stands in its place. */
  add(condition: Json, spot: Spot): Json {
    if (spot.cel === null)
      throw invalid("This has no equivalent in an alternative, an unordered list or a client stream", spot.pointer);
    this.tests.push(conditionAsCel(condition, spot));
    return ALWAYS;
  }

  /** A list that begins with these items. */
  addPrefix(items: Json[], spot: Spot, convert: ToCondition): Json {
    for (const [index, item] of items.entries()) {
      const element = spot.element(index);
      this.add(convert(item, element), element);
    }
    return { $size: { $gte: items.length } };
  }

  toSource(): string | undefined {
    return this.tests.join(" && ") || undefined;
  }
}
