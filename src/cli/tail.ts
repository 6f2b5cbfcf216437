import { setTimeout as sleep } from "node:timers/promises";
import { stringifyJson } from "../base/json.js";
import { printable } from "../base/wording.js";
import type { LoggedCall } from "../sdk/api.generated.js";
import { ControlClient, withQuery, workspacePath } from "../sdk/control-client.js";
import { ApiError } from "../sdk/errors.js";
import type { RemoteOptions } from "./flags.js";
import { formatCall } from "./terminal.js";

export interface TailOptions extends RemoteOptions {
  readonly json?: boolean;
  readonly method?: string;
  readonly unmatched?: boolean;
  readonly lines: number;
}

const RECONNECT_MS = 1000;
const CALLS_REMEMBERED = 20_000;

/** Prints the latest calls and then each new one, until the workspace ends. */
export async function tail(workspaceId: string, options: TailOptions): Promise<void> {
  const control = new ControlClient(options.server, options.adminToken);
  const filter = { method: options.method, matched: options.unmatched ? false : undefined };
  const print = printerFor(options);
  let since: string | undefined;
  // A reader such as `head` may leave early.
  process.stdout.on("error", () => process.exit());

  async function followOnce(): Promise<void> {
    const leaving = new AbortController();
    try {
      const live = await control.follow(workspaceId, filter, leaving.signal);
      const limit = since ? 10_000 : options.lines;
      const path = withQuery(`${workspacePath(workspaceId)}/requests`, { ...filter, since, limit });
      const earlier = limit > 0 ? (await control.send<{ requests: LoggedCall[] }>("GET", path)).requests : [];
      since ??= new Date().toISOString();
      for await (const call of concat(earlier.reverse(), live)) {
        print(call);
        since = call.started_at;
      }
    } finally {
      leaving.abort();
    }
  }

  await followOnce();
  while (true) {
    try {
      await followOnce();
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      if (error.code === "workspace_not_found") return console.error("stubwire: the workspace has ended");
    }
    await sleep(RECONNECT_MS);
  }
}

async function* concat<T>(first: Iterable<T>, second: AsyncIterable<T>): AsyncIterable<T> {
  yield* first;
  yield* second;
}

/** Prints a call when it ends; and a stream, for people, also when it opens. Never twice. */
function printerFor({ json }: TailOptions): (call: LoggedCall) => void {
  const useColour = process.stdout.isTTY && process.stdout.hasColors();
  const printed = new Set<string>();
  return (call) => {
    const key = `${call.request_id} ${call.status ? "ended" : "open"}`;
    if (
      printed.has(key) ||
      (!call.status && (json || call.kind === "unary" || printed.has(`${call.request_id} ended`)))
    )
      return;
    printed.add(key);
    if (printed.size > CALLS_REMEMBERED) printed.delete(printed.values().next().value as string);
    console.log(json ? printable(stringifyJson(call)) : formatCall(call, useColour));
  };
}
