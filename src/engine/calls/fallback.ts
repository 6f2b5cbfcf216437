// The server's own reply, for a call that no mock takes.

import { stringifyJson } from "../../base/json.js";
import { seededRandom } from "../../base/random.js";
import type { Exchange } from "../exchange/exchange.js";
import type { Received } from "../exchange/inbox.js";
import type { ChosenReply } from "../exchange/player.js";
import { emulatorOf } from "../protocol/codec.js";
import type { Emulator } from "../protocol/emulation.js";
import { compileReply } from "../replies/reply.js";
import type { ReplySpec } from "../replies/step-kinds.js";
import type { Workspace } from "../workspaces/workspace.js";
import { occasionOf, readable } from "./choose-reply.js";
import { emulatedReply } from "./stateful-reply.js";

export const hasFallback = (exchange: Exchange): boolean =>
  exchange.channel.call.ownResponse !== undefined || isEmulated(exchange) || fallbackOf(exchange) !== undefined;

export async function fallbackReply(exchange: Exchange, received: readonly Received[]): Promise<ChosenReply> {
  if (isEmulated(exchange)) {
    await exchange.inbox.build(received);
    return emulatedReply(exchange, occasionOf(exchange, "request", readable(received)));
  }
  const fallback = (await transportsReply(exchange, received)) ?? (fallbackOf(exchange) as ReplySpec);
  const { seed } = exchange.workspace.record;
  let random = Math.random;
  if (seed !== null) {
    await exchange.inbox.build(received);
    random = seededRandom("fallback", seed, exchange.method, stringifyJson(received.map(({ json }) => json)));
  }
  const reply = compileReply(fallback, exchange.replyTarget, random, received[0]?.json);
  exchange.logger.answeredBy(undefined);
  return { reply, random, isFixed: false, mock: undefined };
}

async function transportsReply(
  { channel, inbox }: Exchange,
  received: readonly Received[],
): Promise<ReplySpec | undefined> {
  const { ownResponse } = channel.call;
  if (!ownResponse) return undefined;
  await inbox.build(received);
  return { response: ownResponse(readable(received)[0]?.json ?? null) };
}

export const generatesFallback = (exchange: Exchange): boolean => fallbackOf(exchange)?.generate === true;

/** A method that has mocks is never made up for: a miss there is a mistake worth seeing. */
function fallbackOf({ codec, services, workspace, method }: Exchange): ReplySpec | undefined {
  if (codec.fallback || !services.generatesReplies || !codec.generate) return codec.fallback;
  return workspace.mocks.forMethod(method) ? undefined : { generate: true };
}

const isEmulated = ({ workspace, method, services }: Exchange): boolean =>
  serversEmulator(workspace, method, services.emulates) !== undefined;

/** The one that answers when no mock does. A workspace's emulated mocks bring their companions with them. */
export function serversEmulator(workspace: Workspace, method: string, emulatesAll: boolean): Emulator | undefined {
  if (!emulatesAll && !workspace.mocks.hasEmulation) return undefined;
  const emulator = emulatorOf(workspace.catalog.codec(method));
  return emulatesAll || emulator?.isCompanion ? emulator : undefined;
}
