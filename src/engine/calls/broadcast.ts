// Delivers what send effects send, to the open calls on this server and on the others.

import { Budget } from "../../base/budget.js";
import { StubwireError } from "../../base/errors.js";
import type { Limits } from "../../base/limits.js";
import { KeyedQueue } from "../../base/scheduling.js";
import { type Condition, Evaluation } from "../conditions/condition.js";
import type { Send } from "../effects/send-effect.js";
import { compileWhere } from "../effects/where.js";
import type { Broadcast } from "../exchange/exchange.js";
import { CALL_ENDED } from "../protocol/call-channel.js";
import { type CallKind, streamsResponses } from "../protocol/call-kind.js";
import { compileInjection } from "../replies/injection.js";
import type { Reply } from "../replies/reply.js";
import type { Peers } from "../workspaces/peers.js";
import type { Workspace } from "../workspaces/workspace.js";
import type { Workspaces } from "../workspaces/workspaces.js";

/** As it travels between servers. */
interface Parcel {
  readonly workspaceId: string;
  readonly senderId: string;
  readonly sends: readonly Send[];
}

export function broadcaster(workspaces: Workspaces, peers: Peers, limits: Limits): Broadcast {
  // Watchers hear of one server's changes in the order in which they were saved.
  const leaving = new KeyedQueue();
  const arriving = new KeyedQueue();

  function deliverHere({ workspaceId, senderId, sends }: Parcel): Promise<number[]> {
    return arriving.run(workspaceId, async () => {
      const workspace = workspaces.cache.held.get(workspaceId);
      const counts: number[] = [];
      for (const send of sends) counts.push(workspace ? await deliver(send, workspace, senderId, limits) : 0);
      return counts;
    });
  }
  peers.answer("broadcast", deliverHere);

  return (workspaceId, senderId, sends) =>
    leaving.run(workspaceId, async () => {
      const parcel: Parcel = { workspaceId, senderId, sends };
      const [here, elsewhere] = await Promise.all([deliverHere(parcel), peers.ask<number[]>("broadcast", parcel)]);
      return here.map((count, index) => elsewhere.reduce((sum, counts) => sum + (counts?.[index] ?? 0), count));
    });
}

async function deliver(send: Send, workspace: Workspace, senderId: string, limits: Limits): Promise<number> {
  const replies = new Map<CallKind, Reply>();
  let where: Condition | undefined;
  let count = 0;
  for (const { channel, exchange: call } of workspace.openCalls.items()) {
    if (call?.method !== send.method || !call.takesSends) continue;
    const target = call.replyTarget;
    // Its one response is its own mock's to give.
    if (call.requestId === senderId && !streamsResponses(target.kind)) continue;
    try {
      const requests = send.where ? await call.keptRequests() : [];
      await workspace.timeShare.run(() => {
        if (channel.status) return;
        if (send.where) {
          where ??= compileWhere(send.where, target.codec.requestShape);
          const evaluation = new Evaluation(new Budget(limits));
          if (!requests.some((request) => where?.holds(request, evaluation))) return;
        }
        const reply = replies.get(target.kind) ?? compileInjection(send.reply, target);
        replies.set(target.kind, reply);
        call.inject(reply);
        count++;
      });
    } catch (error) {
      if (error === CALL_ENDED) continue;
      if (!(error instanceof StubwireError)) throw error;
      // Left open, it would wait for a message that it has missed.
      channel.end(new StubwireError("reply_failed", `A send effect failed for this call: ${error.message}`).status);
    }
  }
  return count;
}
