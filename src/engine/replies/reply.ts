import { invalid } from "../../base/errors.js";
import { getOwn, type Json } from "../../base/json.js";
import { enforce } from "../../base/limits.js";
import type { Random } from "../../base/random.js";
import type { MethodTypes } from "../protocol/catalog.js";
import type { Shape } from "../protocol/shape.js";
import { type ReplySpec, STEP_KINDS } from "./step-kinds.js";
import type { ReplyDraft, ReplyTarget, Step } from "./steps/step.js";

/** Checked and encoded, ready to play. */
export type Reply = readonly Step[];

export function compileReply(
  spec: ReplySpec,
  target: ReplyTarget,
  random: Random = Math.random,
  request?: Json,
): Reply {
  const draft: ReplyDraft = { target, random, request, steps: [], metadataBytes: [] };
  for (const kind of STEP_KINDS) kind.compile(spec, draft);
  checkOneEnding(draft.steps);
  checkMetadataSize(draft);
  // `slice` drops the list's spare capacity, which would add up over many mocks.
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
  let earlier: string | undefined;
  for (const { ending } of steps) {
    if (ending && earlier) throw invalid(`Give ${ending} or ${earlier}, not both`, `/${ending}`);
    earlier ??= ending;
  }
}

function checkMetadataSize({ metadataBytes: parts, target }: ReplyDraft): void {
  if (parts.length === 0) return;
  const total = parts.reduce((sum, { bytes }) => sum + bytes, 0);
  const { pointer } = parts.reduce((largest, part) => (part.bytes > largest.bytes ? part : largest));
  enforce(target.limits, "maxReplyMetadataBytes", total, "On the wire, the status and metadata are", { pointer });
}
