import type { FastifyReply } from "fastify";
import { enforce } from "../base/limits.js";
import type { Workspace } from "../engine/workspaces/workspace.js";
import type { ControlContext } from "./context.js";

/** Runs a request that may last. Its signal aborts when the client leaves, the workspace ends or the server stops. */
export async function holdOpen<T>(
  { watchers }: Workspace,
  reply: FastifyReply,
  { limits, closing }: Pick<ControlContext, "limits" | "closing">,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  enforce(limits, "maxWatchers", watchers.size + 1, "The workspace would have", { code: "limit_exceeded" });
  const watcher = new AbortController();
  const stop = (): void => watcher.abort();
  watchers.add(watcher);
  reply.raw.once("close", stop);
  closing.addEventListener("abort", stop);
  if (closing.aborted || reply.raw.destroyed) stop();
  try {
    return await work(watcher.signal);
  } finally {
    watchers.delete(watcher);
    closing.removeEventListener("abort", stop);
  }
}
