// What a call would do to its workspace's data, found on a draft that is never written.

import { Budget } from "../../base/budget.js";
import { StubwireError } from "../../base/errors.js";
import { blameMock } from "../calls/make-reply.js";
import { DataDraft } from "../data/draft.js";
import { actOnData } from "../effects/act-on-data.js";
import type { EffectView } from "../effects/effect-view.js";
import type { Emulator } from "../protocol/emulation.js";
import type { Occasion } from "../selection/eligibility.js";
import { type Choice, inputOf } from "../selection/selection.js";
import { NO_NEEDS } from "../selection/state.js";
import type { Workspace } from "../workspaces/workspace.js";
import type { Engine } from "./engine.js";

export function onDraft<T>(
  { states, limits }: Engine,
  { id, timeShare }: Workspace,
  occasion: Occasion,
  budget: Budget,
  work: (occasion: Occasion, data: DataDraft) => Promise<T>,
): Promise<T> {
  return states.update(id, NO_NEEDS, ({ records }) => {
    const data = new DataDraft(records, limits, budget, timeShare);
    return work({ ...occasion, data, nowMs: Date.now() }, data);
  });
}

/** Gives the effects, or the message that the call would fail with. */
export function tryEffects(
  engine: Engine,
  workspace: Workspace,
  occasion: Occasion,
  emulator: Emulator | undefined,
  choice: Choice | undefined,
): Promise<{ effects?: EffectView[]; message?: string }> {
  const budget = new Budget(engine.limits);
  return onDraft(engine, workspace, occasion, budget, async (seen, data) => {
    const input = choice ? inputOf(choice, seen, budget) : { ...seen, callCount: 1, budget, random: Math.random };
    try {
      const { emulated, shown } = await actOnData(emulator, choice?.mock.effects, input, data);
      if (emulated && "error" in emulated) return { message: `${emulated.error.code}: ${emulated.error.message}` };
      await data.checkRoom();
      return { effects: [...shown] };
    } catch (error) {
      const blamed = blameMock(error, "The effects", choice?.mock);
      if (!(blamed instanceof StubwireError) || blamed.code === "unavailable") throw blamed;
      return { message: blamed.message };
    }
  });
}
