// All that a call does to a draft of its workspace's data. Calls and explain both come here, so they cannot disagree.

import type { Json } from "../../base/json.js";
import { seededRandom } from "../../base/random.js";
import type { ExpressionInput } from "../cel/expression.js";
import type { DataDraft } from "../data/draft.js";
import type { EmulatedReply, Emulator } from "../protocol/emulation.js";
import { type EffectView, showChange } from "./effect-view.js";
import type { Effects } from "./effects.js";
import type { Send } from "./send-effect.js";

export interface Acted {
  /** What the emulator answers, if there is one. */
  readonly emulated: EmulatedReply | undefined;
  /** Set if the emulator refused the request. Then the draft must be dropped. */
  readonly isRefused: boolean;
  readonly saved: Json | undefined;
  readonly sends: readonly Send[];
  readonly shown: readonly EffectView[];
}

/** The emulator runs first, and the effects only if it succeeds. */
export async function actOnData(
  emulator: Emulator | undefined,
  effects: Effects | undefined,
  input: ExpressionInput,
  data: DataDraft,
): Promise<Acted> {
  const { requests, random, nowMs = Date.now() } = input;
  const result = await emulator?.run({ request: requests[0] ?? {}, data, random, nowMs });
  const emulated = result?.reply;
  if (emulated && "error" in emulated) return { emulated, isRefused: true, saved: undefined, sends: [], shown: [] };
  let saved = result?.saved;
  const sends: Send[] = [];
  const shown = data.changes.map(showChange);
  for (const effect of effects?.all ?? []) {
    const done = await evaluateWithChance(data, { ...input, saved }, (own) => effect(own, data));
    if ("send" in done) sends.push(done.send);
    else if (done.saved !== undefined) saved = done.saved;
    shown.push("send" in done ? { send: done.send.method } : showChange(done.change));
  }
  return { emulated, isRefused: false, saved, sends, shown };
}

/** Each start of the work draws the same numbers, so that it asks for the same keys. */
export function evaluateWithChance<T>(
  data: DataDraft,
  input: ExpressionInput,
  work: (input: ExpressionInput) => T,
): Promise<T> {
  const seed = [input.random(), input.random()].join();
  return data.evaluate(() => work({ ...input, random: seededRandom(seed) }));
}
