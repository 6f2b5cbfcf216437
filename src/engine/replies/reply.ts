import { invalid } from "../../base/errors.js";
import { getOwn } from "../../base/json.js";
import { enforce } from "../../base/limits.js";
import type { Random } from "../../base/random.js";
import type { MethodTypes } from "../protocol/catalog.js";
import type { Shape } from "../protocol/shape.js";
import { type ReplySpec, STEP_KINDS } from "./step-kinds.js";
import type { ReplyDraft, ReplyTarget, Step } from "./steps/step.js";

/** Checked and encoded, ready to play. */
export type Reply = readonly Step[];

export function compileReply(spec: ReplySpec, target: ReplyTarget, random: Random = Math.random): Reply {
  const draft: ReplyDraft = { target, random, steps: [], metadataBytes: {} };
  for (const kind of STEP_KINDS) kind.compile(spec, draft);
  checkOneEnding(draft.steps);
  checkMetadataSize(draft);
  // A copy has no spare room, which would add up over many mocks.
  return draft.steps.slice();
}

/** The type of what a key of a reply holds, if that is a message or metadata. */
export function shapeUnder(key: string, method: MethodTypes): Shape | undefined {
  for (const { holds = {} } of STEP_KINDS) {
    const shapeOf = getOwn(holds, key);
    if (shapeOf) return shapeOf(method);
  }
  return undefined;
}

function checkOneEnding(steps: Reply): void {
  const [first, second] = steps.filter(({ ending }) => ending);
  if (first && second) throw invalid(`Give ${second.ending} or ${first.ending}, not both`, `/${second.ending}`);
}

function checkMetadataSize({ metadataBytes, target }: ReplyDraft): void {
  const largestFirst = Object.entries(metadataBytes).sort(([, left], [, right]) => right - left);
  const total = largestFirst.reduce((sum, [, bytes]) => sum + bytes, 0);
  enforce(target.limits, "maxReplyMetadataBytes", total, "On the wire, the status and metadata are", {
    pointer: largestFirst[0]?.[0],
  });
}
