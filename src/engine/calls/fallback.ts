// The server's own reply, for a call that no mock takes.

import { stringifyJson } from "../../base/json.js";
import { seededRandom } from "../../base/random.js";
import type { Exchange } from "../exchange/exchange.js";
import type { Received } from "../exchange/inbox.js";
import type { ChosenReply } from "../exchange/player.js";
import { compileReply } from "../replies/reply.js";
import type { ReplySpec } from "../replies/step-kinds.js";

export async function fallbackReply(
  exchange: Exchange,
  fallback: ReplySpec,
  received: readonly Received[],
): Promise<ChosenReply> {
  const { seed } = exchange.workspace.record;
  let random = Math.random;
  if (seed !== null) {
    await exchange.inbox.build(received);
    random = seededRandom("fallback", seed, exchange.method, stringifyJson(received.map(({ json }) => json)));
  }
  const reply = compileReply(fallback, exchange.replyTarget, random);
  exchange.logger.answeredBy(undefined);
  return { reply, random, isFixed: false, mock: undefined };
}

/** A method that has mocks is never made up for: a miss there is a mistake worth seeing. */
export function fallbackOf({ codec, services, workspace, method }: Exchange): ReplySpec | undefined {
  if (codec.fallback || !services.generatesReplies || !codec.generate) return codec.fallback;
  return workspace.mocks.forMethod(method) ? undefined : { generate: true };
}
