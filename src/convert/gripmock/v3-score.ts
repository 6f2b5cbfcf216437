// Between stubs that are as specific, GripMock 3 takes the one with the highest score: ten times its priority, plus a
// measure of how much of the call its rules cover. These are those measures.
import { isJsonObject, type Json, type JsonObject } from "../../base/json.js";
import type { Shape } from "../../engine/protocol/shape.js";
import { allEntriesOf, type Block, entriesOf, keyCount, type RuleName } from "./v3-stub.js";
import { singularNames } from "./v3-unseen.js";

/** The call can move a score, as by how much of a text a pattern covers. */
export interface Score {
  readonly low: number;
  readonly high: number;
}

export const fixed = (score: number): Score => ({ low: score, high: score });

export const sum = (...scores: Score[]): Score =>
  scores.reduce((total, { low, high }) => ({ low: total.low + low, high: total.high + high }), fixed(0));

const scaled = ({ low, high }: Score, factor: number): Score => ({ low: low * factor, high: high * factor });

const EMPTY_RULE = 0.1;
const SOME_OF_A_TEXT: Score = { low: 0.05, high: 1 };
/** For a message with no schema, and for a call's metadata. */
const USUAL_FIELD_COUNT = 10;
const MOST_HEADERS = 20;

/** For one message. A block of `equals` alone scores 1, however many keys it has. */
export function messageScore(block: Block, shape: Shape): Score {
  const entries = allEntriesOf(block);
  const isPlain = entries.length > 0 && entries.length === keyCount(block, "equals") && !block.anyOf?.length;
  return isPlain ? fixed(1) : coverage(block, shape);
}

/** What each rule covers, and the best alternative. */
export function coverage(block: Block, shape: Shape): Score {
  const own = (["equals", "contains", "matches"] as const).map((rule) =>
    keyCount(block, rule) === 0 ? fixed(EMPTY_RULE) : objectCoverage(rule, block[rule] as JsonObject, shape),
  );
  const options = (block.anyOf ?? []).map((option) => coverage(option, shape));
  const best = options.reduce(
    (range, { low, high }) => ({ low: Math.min(range.low, low), high: Math.max(range.high, high) }),
    options[0] ?? fixed(0),
  );
  return sum(...own, fixed(keyCount(block, "glob")), best);
}

/** The share of the fields that it names, and 1 more if it spells out all of them. */
function objectCoverage(rule: RuleName, object: JsonObject, shape: Shape | undefined, isWhole = false): Score {
  const fields = shape?.allFields?.();
  const members = Object.entries(object).map(([key, value]) => ({ value, ...(fields && shape?.field(key, "", {})) }));
  const names = new Set([...singularNames(fields), ...members.map(({ name }) => name)]);
  const count = fields ? names.size : Math.max(members.length, shape?.wellKnown || isWhole ? 1 : USUAL_FIELD_COUNT);
  const covered = sum(...members.map((member) => valueCoverage(rule, member.value, member.shape)));
  const isSame = isWhole || (rule !== "matches" && members.length === count);
  return sum(scaled(covered, 1 / Math.max(1, count)), fixed(isSame ? 1 : 0));
}

function valueCoverage(rule: RuleName, value: Json, shape: Shape | undefined): Score {
  if (Array.isArray(value)) return rule === "equals" ? fixed(2) : { low: SOME_OF_A_TEXT.low, high: 2 };
  if (isJsonObject(value)) return objectCoverage(rule, value, shape, rule === "equals");
  if (typeof value === "boolean") return fixed(0);
  if (rule !== "matches" || typeof value !== "string") return fixed(1);
  const takesAll = /^(\^|\.[*+])/.test(value) && /(\$|\.[*+])$/.test(value);
  return takesAll ? fixed(1) : SOME_OF_A_TEXT;
}

/** It is highest when the call has no other metadata. */
export function headerScore(block: Block): Score {
  if (allEntriesOf(block).length === 0) return fixed(0);
  const keys = entriesOf(block).length + (block.anyOf?.length ? 1 : 0);
  const globs = keyCount(block, "glob");
  return { low: 2 * EMPTY_RULE + globs + keys / MOST_HEADERS, high: 2 * EMPTY_RULE + globs + 2 };
}

/** Any stub with `inputs` gets this over one with `input`, outside a bidirectional call. */
export const INPUTS_BONUS = fixed(1000);

/** For messages that are matched one to one. It prizes `equals` far above the other rules. */
export function sequenceScore(blocks: readonly Block[]): Score {
  const exact = blocks.filter((block) => keyCount(block, "equals") > 0).length;
  const keys = blocks.flatMap(entriesOf).filter(({ rule, value }) => rule !== "glob" && value !== null).length;
  return fixed(1100 * exact + 10 * blocks.length + 50 * keys + (exact === blocks.length ? 10_000 : 0));
}

/** For a message that a conversation expects at this very point. */
export function turnScore(block: Block): number {
  const own = 100 * keyCount(block, "equals") + 10 * (keyCount(block, "contains") + keyCount(block, "matches"));
  return own + (block.anyOf ?? []).reduce((best, option) => Math.max(best, turnScore(option)), 0) || 1;
}
