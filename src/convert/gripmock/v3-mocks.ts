// The mocks of one stub of GripMock 3, for one method.
import type { MockSpec } from "../../engine/mocks/mock-spec.js";
import { celAnd, withoutParentheses } from "../dialect/cel.js";
import { tidy } from "../dialect/context.js";
import { errorOf } from "./output.js";
import { turnsOf } from "./v3-conversation.js";
import { type Matching, matchingOf } from "./v3-matching.js";
import { priorityOf, type Rivals } from "./v3-ranking.js";
import { type Reply, type ReplyTarget, replyOf } from "./v3-reply.js";
import { headerCondition } from "./v3-rules.js";
import { highestOf, levelsOf } from "./v3-specificity.js";

/** With more fields whose presence decides its rank, a stub would become too many mocks. */
const MAX_OPEN_FIELDS = 6;

/**
 * A priority is fixed, so a stub whose rank depends on the call becomes a mock for each rank. `exists` is the CEL for
 * whether the stub is there, if effects decide that.
 */
export function mocksOf(method: string, target: ReplyTarget, exists: string | undefined, rivals: Rivals): MockSpec[] {
  const { stub, kind, codec, context } = target;
  const match_metadata = headerCondition(stub.headers ?? {});
  const turns = repliesOf(target);
  const times = stub.options?.times || undefined;
  // Mocks cannot share a count.
  const isCounted = times !== undefined || turns.some(({ reply }) => reply.countsCalls);
  if (isCounted && turns.length > 1)
    context.warn("GripMock counts all the messages of a conversation together; here each turn has its own count", "");

  const [opening] = turns;
  const [widest] = opening?.matches ?? [];
  if (!opening || !widest) return [];
  const isLevelled = (open: readonly unknown[]): boolean => open.length > (isCounted ? 0 : MAX_OPEN_FIELDS);
  const tieBreak = rivals.admit(
    {
      stub,
      conditions: { metadata: match_metadata, messages: opening.messages },
      specificity: widest.specificity,
      score: widest.score,
      isLevelled: isLevelled(widest.specificity.open) || (isCounted && opening.matches.length > 1),
    },
    context,
  );

  return turns.flatMap(({ matches, reply }, turn) => {
    const share = times && Math.ceil((times - turn) / turns.length);
    if (share !== undefined && share <= 0) return [];
    return matches.slice(0, isCounted ? 1 : undefined).flatMap(({ specificity, score, test, ...conditions }) => {
      const levels = isLevelled(specificity.open) ? [{ specificity: highestOf(specificity) }] : levelsOf(specificity);
      return levels.map((level: { specificity: number; test?: string }): MockSpec => {
        const expression = withoutParentheses(celAnd(test, level.test, exists));
        const when = tidy({
          method,
          kind: codec.kind || kind === "unary" ? undefined : kind,
          name: stub.id,
          priority: priorityOf(stub, level.specificity, score, context) + tieBreak,
          times: share,
          match_metadata,
          ...conditions,
          match_expr: expression === "true" ? undefined : expression,
        });
        return { ...when, ...reply.spec };
      });
    });
  });
}

/** One, except in a conversation. */
function repliesOf(target: ReplyTarget): (Matching & { reply: Reply })[] {
  const { stub, kind, codec, context } = target;
  const { inputs = [], output = {} } = stub;
  if (kind !== "bidi_stream" || inputs.length === 0 || !output.stream?.length || errorOf(output))
    return [{ ...matchingOf(stub, kind, codec.requestShape, context), reply: replyOf(output, target) }];
  return turnsOf(inputs, output.stream.length, codec.requestShape, context).map((turn) => ({
    ...turn,
    reply: replyOf(output, target, turn),
  }));
}
