import type { FastifyReply } from "fastify";
import { oneTooMany } from "../base/limits.js";
import type { Workspace } from "../engine/workspaces/workspace.js";
import type { ControlContext } from "./context.js";

/** Runs a request that may last. Its signal aborts when the client leaves, the workspace ends or the server stops. */
export async function holdOpen<T>(
  { id, watchers }: Workspace,
  reply: FastifyReply,
  { limits, closing, watcherTally }: Pick<ControlContext, "limits" | "closing" | "watcherTally">,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const watcher = new AbortController();
  const stop = (): void => watcher.abort();
  watchers.add(watcher);
  reply.raw.once("close", stop);
  closing.addEventListener("abort", stop);
  if (closing.aborted || reply.raw.destroyed) stop();
  const isAllowed = await watcherTally.take(id);
  try {
    if (!isAllowed) throw oneTooMany(limits, "maxWatchers", "The workspace would have");
    return await work(watcher.signal);
  } finally {
    if (isAllowed) watcherTally.give(id);
    watchers.delete(watcher);
    closing.removeEventListener("abort", stop);
  }
}
