import { pointerTo } from "../../base/json.js";
import type { Shape } from "../protocol/shape.js";
import { type Condition, Repeatable } from "./condition.js";

/** Where a condition stands: the type of its value, the value's path in a message, its own place in the mock. */
export interface Place {
  readonly shape: Shape;
  readonly path: string;
  readonly pointer: string;
}

/** The place of an item in an operand that is a list. */
export function itemOf(place: Place, index: number): Place {
  return { ...place, pointer: pointerTo(place.pointer, index) };
}

/** The place of a list's elements. Throws if the value is no list. */
export function elementsOf({ shape, path, pointer }: Place): Place {
  return { shape: shape.element(pointer), path: `${path}[]`, pointer };
}

/** Says whether a condition is about one value or about a list, which matters where a value may repeat. */
export function about(subject: "one" | "list", place: Place, condition: Condition): Condition {
  return place.shape.repeats ? new Repeatable(condition, subject) : condition;
}
