import { DEFAULT_WORKSPACE_ID } from "../base/ids.js";
import { codeName } from "../base/status.js";
import { counted, printable } from "../base/wording.js";
import type { CallRecord } from "../engine/log/call-record.js";
import { isMiss } from "../engine/log/is-miss.js";
import type { LoggedCall, StoredMock } from "../sdk/api.generated.js";
import { type ControlClient, workspacePath } from "../sdk/control-client.js";

const MAX_LINES = 20;
const MAX_REASONS = 10_000;

type Ended = Pick<LoggedCall, "method" | "matched" | "status">;

/** The calls of a run that no mock took. */
export class Misses {
  count = 0;
  readonly byReason = new Map<string, number>();

  add(reason: string, count = 1): this {
    this.count += count;
    // The reasons hold callers' values, so there may be no end of them.
    const hasRoom = this.byReason.size < MAX_REASONS || this.byReason.has(reason);
    if (count > 0 && hasRoom) this.byReason.set(reason, (this.byReason.get(reason) ?? 0) + count);
    return this;
  }

  note(call: Ended, place = ""): void {
    if (!isMiss(call)) return;
    const message = call.status?.message ?? "";
    this.add(place + (message.includes(call.method) ? message : `${call.method}: ${message}`));
  }

  noteRecord({ method, matched, status, workspaceId }: CallRecord): void {
    const shown = status && { ...status, name: status.name ?? codeName(status.code) };
    const place = workspaceId === DEFAULT_WORKSPACE_ID ? "" : "In another workspace: ";
    this.note({ method, matched, status: shown ?? null } as Ended, place);
  }
}

/** Starts following a workspace's calls, since a test may reset the log. Gives the function that stops. */
async function follow(
  control: ControlClient,
  workspaceId: string,
  filter: object,
  note: (call: LoggedCall) => void,
): Promise<() => Promise<{ wasCutOff: boolean }>> {
  const stop = new AbortController();
  const live = await control.follow(workspaceId, filter, stop.signal);
  const following = (async () => {
    for await (const call of live) note(call);
    return { wasCutOff: !stop.signal.aborted };
  })();
  return () => {
    stop.abort();
    return following;
  };
}

/** For a shared server. The function that it gives throws if a miss may have gone unseen. */
export async function followMisses(control: ControlClient, workspaceId: string): Promise<() => Promise<Misses>> {
  const misses = new Misses();
  const seen = new Set<string>();
  function note(call: LoggedCall): void {
    if (isMiss(call) && seen.size < seen.add(call.request_id).size) misses.note(call);
  }
  const stop = await follow(control, workspaceId, { matched: false }, note);
  return async () => {
    const path = `${workspacePath(workspaceId)}/requests`;
    let isComplete = false;
    try {
      for await (const call of control.list<LoggedCall>(path, "requests", { matched: false })) note(call);
      isComplete = !(await control.send<{ gap?: boolean }>("GET", `${path}?limit=1`)).gap;
    } finally {
      if ((await stop()).wasCutOff) isComplete = false;
    }
    if (isComplete || misses.count > 0) return misses;
    throw new Error("the server's log was cut off, or has a gap, so an unmatched call may have gone unseen");
  };
}

/** The function that it gives lists the mocks that no call has used, resets or not. */
export async function watchMocks(control: ControlClient, workspaceId: string): Promise<() => Promise<string[]>> {
  const used = new Set<string | null>();
  const stop = await follow(control, workspaceId, {}, (call) => {
    for (const id of call.mock_ids ?? [call.mock_id]) used.add(id);
  });
  return async () => {
    const idle: StoredMock[] = [];
    try {
      for await (const mock of control.list<StoredMock>(`${workspacePath(workspaceId)}/mocks`, "mocks"))
        if (mock.call_count === 0) idle.push(mock);
    } finally {
      await stop();
    }
    return idle
      .filter(({ mock_id }) => !used.has(mock_id))
      .map(({ method, name, mock_id }) => `${method} ${name ? JSON.stringify(name) : mock_id}`);
  };
}

export function reportOf({ count, byReason }: Misses, unused: readonly string[]): string {
  const reasons = Array.from(byReason, ([reason, times]) => (times > 1 ? `${reason} (${times} times)` : reason));
  return section(count, "unmatched call", reasons) + section(unused.length, "unused mock", unused);
}

function section(count: number, noun: string, lines: readonly string[]): string {
  if (count === 0) return "";
  const shown =
    lines.length > MAX_LINES ? [...lines.slice(0, MAX_LINES), `and ${lines.length - MAX_LINES} more`] : lines;
  return `stubwire: ${counted(count, noun)}\n${shown.map((line) => `  ${printable(line)}\n`).join("")}`;
}
