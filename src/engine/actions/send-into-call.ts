import { type Static, Type } from "@sinclair/typebox";
import { type ErrorCode, invalid, StubwireError } from "../../base/errors.js";
import { AnyJson, Closed } from "../../base/validation.js";
import { ErrorSpec } from "../protocol/protocol.js";
import type { Peers } from "../workspaces/peers.js";
import type { InjectedReply } from "../workspaces/workspace.js";
import type { Engine } from "./engine.js";
import { findEntry } from "./log.js";

export const SendSpec = Closed({
  response: Type.Optional(AnyJson("A message to send.")),
  error: Type.Optional(ErrorSpec),
  end: Type.Optional(Type.Literal(true, { description: "End the call with OK." })),
});
export type SendSpec = Static<typeof SendSpec>;

/** Sends into an open call, on whichever server holds it. */
export type CallSender = (workspaceId: string, requestId: string, spec: SendSpec) => Promise<void>;

/** As it travels between servers. */
interface Send {
  readonly workspaceId: string;
  readonly requestId: string;
  readonly reply: InjectedReply;
}

type Outcome = boolean | { code: ErrorCode; message: string; pointer?: string };

export function callSender(engine: Pick<Engine, "workspaces" | "log">, peers: Peers): CallSender {
  function sendHere({ workspaceId, requestId, reply }: Send): boolean {
    const call = engine.workspaces.cache.held.get(workspaceId)?.openCall(requestId);
    call?.inject(reply);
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
    if (Object.keys(reply).length !== 1) throw invalid('Give one of response, error and "end": true');
    const send = { workspaceId, requestId, reply };
    const outcome = sendHere(send) || ((await peers.ask<Outcome>("send", send)).find(Boolean) ?? false);
    if (outcome === true) return;
    if (outcome) throw new StubwireError(outcome.code, outcome.message, outcome.pointer);
    // This throws if there never was such a call.
    await findEntry(engine, workspaceId, requestId);
    throw new StubwireError("conflict", "The call has ended");
  };
}
