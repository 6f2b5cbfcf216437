import { OK } from "../../base/status.js";
import { streamsResponses } from "../protocol/call-kind.js";
import type { WrittenResponse } from "../protocol/codec.js";
import type { Reply } from "../replies/reply.js";
import type { Exchange } from "./exchange.js";
import { Player } from "./player.js";

/** Plays what `compileInjection` gives into an open call. */
export function inject(exchange: Exchange, reply: Reply): void {
  const player = new PlayerThatNeverWaits(
    exchange,
    { reply, random: Math.random, isFixed: false, mock: undefined },
    [],
  );
  // One message or one ending: with this player, neither has anything to wait for.
  for (const step of reply) step.play(player, false);
  if (!streamsResponses(exchange.kind)) exchange.outbox.end(OK);
}

/** The message is out when the sender goes on, so two sends cannot change places. */
class PlayerThatNeverWaits extends Player {
  override send(response: WrittenResponse): undefined {
    const { outbox, footprint, inbox } = this.exchange;
    const congestion = outbox.send(response, false, false);
    if (congestion) footprint.holdUnsent(response.bytes(inbox.format).length, congestion);
  }
}
