import { Budget } from "../../base/budget.js";
import type { Json } from "../../base/json.js";
import type { Exchange } from "../exchange/exchange.js";
import type { Received } from "../exchange/inbox.js";
import { CALL_ENDED } from "../protocol/call-channel.js";
import type { Occasion } from "../selection/eligibility.js";
import { findNearMisses } from "../selection/near-misses.js";
import { shortlist } from "../selection/selection.js";
import type { History } from "./history.js";
import { replyOf } from "./make-reply.js";
import { chooseByState, type Outcome } from "./stateful-reply.js";

export function occasionOf(
  { channel, inbox, codec, workspace }: Exchange,
  moment: Occasion["moment"],
  received: readonly Received[],
  history?: History,
): Occasion {
  const requests = received.map(({ json }) => json as Json);
  return {
    moment,
    requests,
    metadata: channel.call.metadata,
    history: history ? history.messages : requests,
    messageIndex: Math.max(0, inbox.requestCount - 1),
    deadlineMs: channel.call.timeoutMs === undefined ? null : Math.ceil(channel.call.timeoutMs),
    codec,
    seed: workspace.record.seed,
    luck: Math.random(),
  };
}

/** Selects a mock, counts the call for it, and makes its reply. It waits only if state, or fairness, demands it. */
export function chooseReply(
  exchange: Exchange,
  moment: Occasion["moment"],
  received: readonly Received[],
  history?: History,
): Outcome | Promise<Outcome> {
  const { workspace, channel, services } = exchange;
  const { timeShare } = workspace;
  const occasion = occasionOf(exchange, moment, received, history);
  const budget = new Budget(services.limits);

  return timeShare.run((): Outcome | Promise<Outcome> => {
    if (channel.status) throw CALL_ENDED;
    const index = workspace.mocks.candidatesFor(exchange.method);
    if (!index) return { nearMisses: [] };
    // A message has no JSON if no mock read requests when it came.
    if (index.readsRequests && occasion.requests.includes(undefined as never))
      return exchange.inbox.build(received).then(() => chooseReply(exchange, moment, readable(received), history));
    const found = shortlist(index, occasion, budget);
    if (found.contenders.length > 0) return chooseByState(exchange, index, found, occasion, budget);
    const finish = (): Outcome =>
      found.plain
        ? replyOf(exchange, { mock: found.plain }, occasion, budget)
        : { nearMisses: findNearMisses(index, occasion, new Budget(services.limits), []) };
    return budget.isMuchSpent ? Promise.resolve().then(() => timeShare.run(finish)) : finish();
  });
}

/** A message that was read once can fail the next time, under a new schema. */
export function readable(received: readonly Received[]): readonly Received[] {
  for (const { problem } of received) if (problem) throw problem;
  return received;
}
