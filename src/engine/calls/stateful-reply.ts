// Replies that depend on earlier calls. The choice, the effects and the reply are one transaction: all happen, or none.

import { Budget } from "../../base/budget.js";
import { stringifyJson } from "../../base/json.js";
import { seededRandom } from "../../base/random.js";
import type { ExpressionInput } from "../cel/expression.js";
import { DataDraft } from "../data/draft.js";
import { type Acted, actOnData, evaluateWithChance } from "../effects/act-on-data.js";
import type { Exchange } from "../exchange/exchange.js";
import type { ChosenReply } from "../exchange/player.js";
import type { Candidates } from "../mocks/candidates.js";
import { actsOnData, type Mock } from "../mocks/mock.js";
import { CALL_ENDED } from "../protocol/call-channel.js";
import { emulatorOf } from "../protocol/codec.js";
import type { Reply } from "../replies/reply.js";
import type { ReplySource } from "../replies/reply-plan.js";
import { type Occasion, stateNeeds } from "../selection/eligibility.js";
import { findNearMisses, type Verdict } from "../selection/near-misses.js";
import { inputOf, moveOn, pickStateful, type Shortlist } from "../selection/selection.js";
import { NO_NEEDS, type State, type StateNeeds } from "../selection/state.js";
import { blameMock, makeReply, replyOf, sourceOf } from "./make-reply.js";

/** The reply to play or, when no mock answers, the mocks that came nearest. */
export type Outcome = ChosenReply | { readonly nearMisses: readonly Verdict[] };

interface Prepared {
  readonly chosen: ChosenReply;
  readonly acted: Acted;
}

export async function chooseByState(
  exchange: Exchange,
  index: Candidates,
  { contenders, plain }: Shortlist,
  occasion: Occasion,
  budget: Budget,
): Promise<Outcome> {
  const { choice, prepared, nearMisses } = await inState(
    exchange,
    stateNeeds(contenders),
    budget,
    async (data, state) => {
      const seen: Occasion = { ...occasion, data, nowMs: Date.now() };
      const picked = await data.evaluate(() => pickStateful(contenders, seen, budget, state));
      const { choice } = picked;
      const forMisses = new Budget(exchange.services.limits);
      const nearMisses =
        choice || plain ? [] : await data.evaluate(() => findNearMisses(index, seen, forMisses, contenders, state));
      const prepared =
        choice && actsOnData(choice.mock)
          ? await prepare(exchange, choice.mock, sourceOf(choice), inputOf(choice, seen, budget), data)
          : undefined;
      moveOn(state, picked);
      return { choice, prepared, nearMisses };
    },
  );
  if (prepared) return finish(exchange, prepared);
  const winner = choice ?? (plain && { mock: plain });
  return winner ? exchange.workspace.timeShare.run(() => replyOf(exchange, winner, occasion, budget)) : { nearMisses };
}

/** For a method that the server emulates with no mock. */
export async function emulatedReply(exchange: Exchange, occasion: Occasion): Promise<ChosenReply> {
  const budget = new Budget(exchange.services.limits);
  const { seed, requests } = occasion;
  const random = seed === null ? Math.random : seededRandom("emulate", seed, exchange.method, stringifyJson(requests));
  const prepared = await inState(exchange, NO_NEEDS, budget, (data) =>
    prepare(exchange, undefined, () => ({}), { ...occasion, callCount: 1, budget, random }, data),
  );
  return finish(exchange, prepared);
}

/** A call that ends while it waits for its turn does nothing. */
async function inState<T extends object>(
  { workspace, services, channel }: Exchange,
  needs: StateNeeds,
  budget: Budget,
  work: (data: DataDraft, state: State) => Promise<T>,
): Promise<T> {
  const result = await services.states.update(workspace.id, needs, (state) =>
    channel.status
      ? undefined
      : work(new DataDraft(state.records, services.limits, budget, workspace.timeShare), state),
  );
  if (!result) throw CALL_ENDED;
  return result;
}

/** Makes the changes and the reply, and writes the changes only if both succeed. */
async function prepare(
  exchange: Exchange,
  mock: Mock | undefined,
  source: ReplySource,
  input: ExpressionInput,
  data: DataDraft,
): Promise<Prepared> {
  const emulator = !mock || mock.replies.isEmulated ? emulatorOf(exchange.codec) : undefined;
  exchange.logger.answeredBy(mock?.id);
  if (emulator) exchange.logger.note({ isEmulated: true });
  const acted = await actOnData(emulator, mock?.effects, input, data).catch((error) => {
    throw blameMock(error, "The effects", mock);
  });
  const make = async (draft: DataDraft): Promise<Reply> => {
    if (typeof source !== "function") return source;
    const seen = { ...input, data: draft, budget: draft.budget, saved: acted.saved };
    return evaluateWithChance(draft, draft === data ? seen : { ...seen, nowMs: Date.now() }, (own) =>
      makeReply(exchange, mock, source, own, acted.emulated),
    );
  };
  const reply = await make(data);
  if (!acted.isRefused) await data.commit();
  const isFixed = reply === source;
  const makeAgain = (): Promise<Reply> => inState(exchange, NO_NEEDS, new Budget(exchange.services.limits), make);
  return { acted, chosen: { reply, random: input.random, isFixed, mock, makeAgain: isFixed ? undefined : makeAgain } };
}

/** The sends go out before the reply, so a caller that has its answer knows that the watchers have theirs. */
async function finish(exchange: Exchange, { chosen, acted: { sends, shown } }: Prepared): Promise<ChosenReply> {
  const { services, workspace, logger, requestId } = exchange;
  if (shown.length === 0) return chosen;
  const counts = sends.length > 0 ? await services.broadcast(workspace.id, requestId, sends) : [];
  logger.addEffects(shown.map((effect) => (effect.send ? { ...effect, calls: counts.shift() } : effect)));
  return chosen;
}
