import { invalid, StubwireError } from "../../base/errors.js";
import { OK } from "../../base/status.js";
import { streamsResponses } from "../protocol/call-kind.js";
import type { WrittenResponse } from "../protocol/codec.js";
import { compileReply } from "../replies/reply.js";
import type { InjectedReply } from "../workspaces/workspace.js";
import type { Exchange } from "./exchange.js";
import { Player } from "./player.js";

/** Sends into an open call on behalf of the control API. With neither a response nor an error, ends it. */
export function inject(exchange: Exchange, { response, error }: InjectedReply): void {
  const { channel, outbox, kind } = exchange;
  if (channel.congested)
    throw new StubwireError(
      "limit_exceeded",
      "The caller has not read the messages sent so far; try again when it has",
    );
  const isSingle = !streamsResponses(kind);
  if (response === undefined && !error) {
    if (isSingle) throw invalid(`A ${kind} call must end with a response or an error`, "/end");
    return outbox.end(OK);
  }
  const reply = compileReply({ response, error }, exchange.replyTarget);
  const player = new PlayerThatNeverWaits(
    exchange,
    { reply, random: Math.random, isFixed: false, mock: undefined },
    [],
  );
  // One message or one error: with this player, neither has anything to wait for.
  for (const step of reply) step.play(player, false);
  if (isSingle) outbox.end(OK);
}

/** The message is out when the route answers, so two sends cannot change places. */
class PlayerThatNeverWaits extends Player {
  override send(response: WrittenResponse): undefined {
    this.exchange.outbox.send(response, false, false)?.catch(() => {});
  }
}
