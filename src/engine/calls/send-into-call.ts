import { type ErrorCode, StubwireError } from "../errors.js";
import type { ReplySpec } from "../mocks/reply-spec.js";
import type { Peers } from "../peers.js";
import type { Workspaces } from "../workspaces/workspaces.js";

export interface Send {
  readonly workspaceId: string;
  readonly requestId: string;
  /** With neither, the call ends. */
  readonly reply: Pick<ReplySpec, "response" | "error">;
}

type Outcome = boolean | { code: ErrorCode; message: string; pointer?: string };

/** Gives the function that sends into an open call, on whichever server holds it. It says whether any does. */
export function callSender(workspaces: Workspaces, peers: Peers): (send: Send) => Promise<boolean> {
  function sendHere({ workspaceId, requestId, reply }: Send): boolean {
    const exchange = workspaces.cache.held.get(workspaceId)?.openExchange(requestId);
    exchange?.inject(reply);
    return exchange !== undefined;
  }

  peers.answer("send", (send: Send): Outcome => {
    try {
      return sendHere(send);
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      return { code: error.code, message: error.message, pointer: error.pointer };
    }
  });

  return async (send) => {
    const outcome = sendHere(send) || ((await peers.ask<Outcome>("send", send)).find(Boolean) ?? false);
    if (typeof outcome === "boolean") return outcome;
    throw new StubwireError(outcome.code, outcome.message, outcome.pointer);
  };
}
