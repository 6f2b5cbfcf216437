// Turns a chosen mock into the reply for one call.

import { Budget } from "../../base/budget.js";
import { StubwireError } from "../../base/errors.js";
import type { ExpressionInput } from "../cel/expression.js";
import type { Exchange } from "../exchange/exchange.js";
import type { ChosenReply } from "../exchange/player.js";
import { describeMock, type Mock } from "../mocks/mock.js";
import type { EmulatedReply } from "../protocol/emulation.js";
import { compileReply, type Reply } from "../replies/reply.js";
import type { ReplySource } from "../replies/reply-plan.js";
import type { RenderReply } from "../replies/reply-template.js";
import type { Occasion } from "../selection/eligibility.js";
import { type Choice, inputOf, randomOf } from "../selection/selection.js";

/** For a mock that does not act on data. */
export function replyOf(exchange: Exchange, choice: Choice, occasion: Occasion, budget: Budget): ChosenReply {
  const { mock, counters } = choice;
  const { logger, services, workspace } = exchange;
  logger.answeredBy(mock.id);
  // A stateful mock was counted along with its state.
  if (!counters) services.log.count(workspace.id, mock.id);
  const source = sourceOf(choice);
  if (typeof source !== "function") return { reply: source, random: randomOf(choice, occasion), isFixed: true, mock };
  const input = inputOf(choice, occasion, budget);
  const makeAgain = (): Reply => makeReply(exchange, mock, source, { ...input, budget: new Budget(services.limits) });
  return { reply: makeReply(exchange, mock, source, input), random: input.random, isFixed: false, mock, makeAgain };
}

export function sourceOf({ mock, counters }: Choice): ReplySource {
  const { sources } = mock.replies;
  return sources[Math.min(counters?.uses ?? 1, sources.length) - 1] as ReplySource;
}

export function makeReply(
  exchange: Exchange,
  mock: Mock | undefined,
  render: RenderReply,
  input: ExpressionInput,
  emulated?: EmulatedReply,
): Reply {
  // A server stream has one request, so there message_index counts the responses.
  const seen = exchange.kind === "server_stream" ? { ...input, messageIndex: exchange.outbox.sentCount } : input;
  try {
    const spec = render(seen);
    return compileReply(
      emulated ? { ...spec, ...emulated } : spec,
      { ...exchange.replyTarget, requestBytes: exchange.footprint.wireBytes },
      input.random,
      input.requests[0],
    );
  } catch (error) {
    throw blameMock(error, "The reply", mock);
  }
}

/** What is wrong with a value that a mock has computed is not the caller's fault. */
export function blameMock(error: unknown, part: string, mock: Mock | undefined): unknown {
  if (!(error instanceof StubwireError) || error.code !== "invalid_request") return error;
  const place = error.pointer ? ` at ${error.pointer}` : "";
  return new StubwireError(
    "reply_failed",
    `${part} of ${mock ? describeMock(mock) : "emulation"} failed${place}: ${error.message}`,
  );
}
