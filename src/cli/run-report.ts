import { counted, printable } from "../engine/text.js";
import { type ControlClient, workspacePath } from "../sdk/control-client.js";
import type { LoggedCall, StoredMock } from "../sdk/types.js";
import { isMiss } from "./terminal.js";

const MAX_LINES = 20;

export interface RunReport {
  readonly missCount: number;
  readonly text: string;
}

/**
 * Starts noting a workspace's calls, and gives the function that stops and reports. It follows them live, since a
 * test may reset the log and the counters.
 */
export async function watchRun(
  control: ControlClient,
  workspaceId: string,
): Promise<(unrouted: number) => Promise<RunReport>> {
  const missed = new Set<string>();
  const used = new Set<string | null>();
  const countByReason = new Map<string, number>();
  function note(call: LoggedCall): void {
    for (const id of call.mock_ids ?? [call.mock_id]) used.add(id);
    if (!isMiss(call) || missed.has(call.request_id)) return;
    missed.add(call.request_id);
    const message = call.status?.message ?? "";
    const reason = message.includes(call.method) ? message : `${call.method}: ${message}`;
    countByReason.set(reason, (countByReason.get(reason) ?? 0) + 1);
  }

  const stop = new AbortController();
  const live = await control.follow(workspaceId, {}, stop.signal);
  const following = (async () => {
    for await (const call of live) note(call);
  })();

  return async (unrouted) => {
    if (unrouted > 0) countByReason.set("The call named a workspace that does not exist", unrouted);
    const path = workspacePath(workspaceId);
    const unused: string[] = [];
    try {
      for await (const call of control.list<LoggedCall>(`${path}/requests`, "requests", { matched: false })) note(call);
      for await (const { call_count, method, name, mock_id } of control.list<StoredMock>(`${path}/mocks`, "mocks")) {
        if (call_count === 0 && !used.has(mock_id)) unused.push(`${method} ${name ? JSON.stringify(name) : mock_id}`);
      }
    } finally {
      stop.abort();
      await following;
    }
    const reasons = Array.from(countByReason, ([reason, count]) => (count > 1 ? `${reason} (${count} times)` : reason));
    const missCount = missed.size + unrouted;
    return {
      missCount,
      text: section(missCount, "unmatched call", reasons) + section(unused.length, "unused mock", unused),
    };
  };
}

function section(count: number, noun: string, lines: readonly string[]): string {
  if (count === 0) return "";
  const shown =
    lines.length > MAX_LINES ? [...lines.slice(0, MAX_LINES), `and ${lines.length - MAX_LINES} more`] : lines;
  return `stubwire: ${counted(count, noun)}\n${shown.map((line) => `  ${printable(line)}\n`).join("")}`;
}
