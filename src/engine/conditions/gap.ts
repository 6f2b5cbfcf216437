import { textDistance } from "../../base/wording.js";
import type { Failure } from "./condition.js";

/** How far apart the two sides are, above 0 and below 1. */
export function gapOf({ expected, actual }: Failure): number {
  if (typeof expected === "string" && typeof actual === "string") {
    return 0.1 + (0.8 * textDistance(expected, actual)) / (Math.max(expected.length, actual.length) + 1);
  }
  if (typeof expected === "number" && typeof actual === "number") return 0.9 - 0.8 / (Math.abs(expected - actual) + 1);
  return 0.9;
}
