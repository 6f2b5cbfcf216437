// A stub with `inputs` and a `stream`, for a bidirectional call. GripMock follows it as long as every message meets one
// of its inputs, in whatever order. Message i gets reply i, and the last one all that remain.
import { type JsonObject, jsonEquals } from "../../base/json.js";
import type { Shape } from "../../engine/protocol/shape.js";
import { celAnd } from "../dialect/cel.js";
import { conditionAsCel } from "../dialect/condition-as-cel.js";
import type { StubContext } from "../dialect/context.js";
import { Spot } from "../dialect/spot.js";
import { eitherOf, fitsAnExpression, type Match, type Matching, oneMessage, turnCondition } from "./v3-matching.js";
import { fixed, turnScore } from "./v3-score.js";
import { NO_SPECIFICITY } from "./v3-specificity.js";
import type { Block } from "./v3-stub.js";

export interface Turn extends Matching {
  /** The items of the stream that answer it. */
  readonly from: number;
  readonly to: number;
}

export function turnsOf(inputs: readonly Block[], replies: number, shape: Shape, context: StubContext): Turn[] {
  const spot = new Spot(shape, "/inputs", "request");
  const conditions = inputs.map((block, index) => turnCondition(block, spot.under(index), context));
  const any = eitherOf(conditions);
  const hasFollowed = `history.all(m, ${conditionAsCel(any, spot.called("m"))})`;
  const isChecked = fitsAnExpression(hasFollowed);
  if (!isChecked)
    context.warn(
      "It is too long to check as a whole: each message is compared only with the input at its place",
      "/inputs",
    );
  return inputs.slice(0, replies).map((block, index): Turn => {
    const condition = conditions[index] as JsonObject;
    const needsHistory = isChecked && index > 0 && Object.keys(any).length > 0;
    function matchFor(wanted: JsonObject, score: number): Match {
      const { match_conditions, test } = oneMessage(wanted, spot);
      const place = celAnd(`message_index == ${index}`, test, needsHistory ? hasFollowed : undefined);
      return { match_conditions, test: place, specificity: NO_SPECIFICITY, score: fixed(score) };
    }
    const outOfTurn = isChecked && !jsonEquals(any, condition) ? [matchFor(any, 0)] : [];
    return {
      matches: [matchFor(condition, turnScore(block)), ...outOfTurn],
      messages: condition,
      from: index,
      to: index === inputs.length - 1 ? replies : index + 1,
    };
  });
}
