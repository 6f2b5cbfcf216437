import { Budget } from "../../base/budget.js";
import { StubwireError } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { seededRandom } from "../../base/random.js";
import type { ExpressionInput } from "../cel/expression.js";
import type { Exchange } from "../exchange/exchange.js";
import type { Received } from "../exchange/inbox.js";
import type { ChosenReply } from "../exchange/player.js";
import { describeMock, type Mock } from "../mocks/mock.js";
import { CALL_ENDED } from "../protocol/call-channel.js";
import type { Reply } from "../replies/reply.js";
import type { ReplySource } from "../replies/reply-plan.js";
import type { MakeReply } from "../replies/reply-template.js";
import { type Occasion, stateNeeds } from "../selection/eligibility.js";
import { findNearMisses, type Verdict } from "../selection/near-misses.js";
import { type Choice, chooseStateful, shortlist } from "../selection/selection.js";
import type { History } from "./history.js";

/** The reply to play or, when no mock answers, the mocks that came nearest. */
export type Outcome = ChosenReply | { readonly nearMisses: readonly Verdict[] };

/** Selects a mock, counts the call for it, and makes its reply. It waits only if state, or fairness, demands it. */
export function chooseReply(
  exchange: Exchange,
  moment: Occasion["moment"],
  received: readonly Received[],
  history?: History,
): Outcome | Promise<Outcome> {
  const { workspace, channel, services } = exchange;
  const { timeShare } = workspace;
  // `json` is undefined if no mock read requests when the message came. `inbox.build` below then decodes it.
  const requests = received.map(({ json }) => json as Json);
  const occasion: Occasion = {
    moment,
    requests,
    metadata: channel.call.metadata,
    history: history ? history.messages : requests,
    messageIndex: Math.max(0, exchange.inbox.requestCount - 1),
    deadlineMs: channel.call.timeoutMs === undefined ? null : Math.ceil(channel.call.timeoutMs),
    canGenerate: exchange.codec.generate !== undefined,
    seed: workspace.record.seed,
    luck: Math.random(),
  };
  const budget = new Budget(services.limits);

  return timeShare.run((): Outcome | Promise<Outcome> => {
    if (channel.status) throw CALL_ENDED;
    const index = workspace.mocks.candidatesFor(exchange.method);
    if (!index) return { nearMisses: [] };
    if (index.readsRequests && requests.includes(undefined as never))
      return exchange.inbox.build(received).then(() => chooseReply(exchange, moment, readable(received), history));
    const { contenders, plain } = shortlist(index, occasion, budget);
    if (contenders.length === 0) {
      const finish = (): Outcome =>
        plain
          ? replyOf({ mock: plain })
          : { nearMisses: findNearMisses(index, occasion, new Budget(services.limits), []) };
      return budget.isMuchSpent ? Promise.resolve().then(() => timeShare.run(finish)) : finish();
    }
    let nearMisses: Verdict[] = [];
    const claimed = services.states.update(workspace.id, stateNeeds(contenders), (state) =>
      timeShare.runNow(() =>
        chooseStateful(contenders, occasion, budget, state, () => {
          if (!plain) nearMisses = findNearMisses(index, occasion, new Budget(services.limits), contenders, state);
        }),
      ),
    );
    return claimed.then((choice) => {
      const winner = choice ?? (plain && { mock: plain });
      return winner ? timeShare.run(() => replyOf(winner)) : { nearMisses };
    });
  });

  function replyOf({ mock, counters }: Choice): Outcome {
    exchange.logger.answeredBy(mock.id);
    // A stateful mock was counted along with its state.
    if (!counters) services.log.count(workspace.id, mock.id);
    const { calls = 1, uses = 1 } = counters ?? {};
    const random = occasion.seed === null ? Math.random : seededRandom("reply", occasion.seed, mock.position, uses);
    const { sources } = mock.replies;
    const source = sources[Math.min(uses, sources.length) - 1] as ReplySource;
    if (typeof source !== "function") return { reply: source, random, isFixed: true, mock };
    const make = (within: Budget): Reply =>
      makeReply(exchange, mock, source, mock.matcher.inputFor(occasion, calls, within, random));
    return { reply: make(budget), random, isFixed: false, mock, makeAgain: () => make(new Budget(services.limits)) };
  }
}

function makeReply(exchange: Exchange, mock: Mock, make: MakeReply, input: ExpressionInput): Reply {
  // A server stream has one request, so there message_index counts the responses.
  const seen = exchange.kind === "server_stream" ? { ...input, messageIndex: exchange.outbox.sentCount } : input;
  try {
    return make(seen, exchange.replyTarget);
  } catch (error) {
    if (!(error instanceof StubwireError) || error.code !== "invalid_request") throw error;
    throw new StubwireError(
      "reply_failed",
      `The reply of ${describeMock(mock)} failed at ${error.pointer}: ${error.message}`,
    );
  }
}

/** A message that was read once can fail the next time, under a new schema. */
function readable(received: readonly Received[]): readonly Received[] {
  for (const { problem } of received) if (problem) throw problem;
  return received;
}
