import { type ErrorCode, StubwireError } from "../../base/errors.js";
import { checkOneThingToSend, compileInjection, type SendSpec } from "../replies/injection.js";
import type { Peers } from "../workspaces/peers.js";
import type { Engine } from "./engine.js";
import { findEntry } from "./log.js";

/** Sends into an open call, on whichever server holds it. */
export type CallSender = (workspaceId: string, requestId: string, spec: SendSpec) => Promise<void>;

/** As it travels between servers. */
interface Send {
  readonly workspaceId: string;
  readonly requestId: string;
  readonly reply: SendSpec;
}

type Outcome = boolean | { code: ErrorCode; message: string; pointer?: string };

export function callSender(engine: Pick<Engine, "workspaces" | "log">, peers: Peers): CallSender {
  function sendHere({ workspaceId, requestId, reply }: Send): boolean {
    const call = engine.workspaces.cache.held.get(workspaceId)?.openCall(requestId);
    if (call?.channel.congested)
      throw new StubwireError(
        "limit_exceeded",
        "The caller has not read the messages sent so far; try again when it has",
      );
    call?.exchange?.inject(compileInjection(reply, call.exchange.replyTarget));
    return call !== undefined;
  }

  peers.answer("send", (send: Send): Outcome => {
    try {
      return sendHere(send);
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      return { code: error.code, message: error.message, pointer: error.pointer };
    }
  });

  return async (workspaceId, requestId, reply) => {
    checkOneThingToSend(reply);
    const send = { workspaceId, requestId, reply };
    const outcome = sendHere(send) || ((await peers.ask<Outcome>("send", send)).find(Boolean) ?? false);
    if (outcome === true) return;
    if (outcome) throw new StubwireError(outcome.code, outcome.message, outcome.pointer);
    // This throws if there never was such a call.
    await findEntry(engine, workspaceId, requestId);
    throw new StubwireError("conflict", "The call has ended");
  };
}
