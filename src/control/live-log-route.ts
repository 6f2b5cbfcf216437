import { once } from "node:events";
import type { OutgoingHttpHeaders } from "node:http";
import { Type } from "@sinclair/typebox";
import { filterOf, LogQuery } from "../engine/actions/log.js";
import type { StoredEntry } from "../engine/log/call-log.js";
import type { App, ControlContext } from "./context.js";
import { holdOpen } from "./hold-open.js";
import { WORKSPACE, WorkspaceParams } from "./shapes.js";

/** Keeps proxies from closing a quiet stream. */
const HEARTBEAT_MS = 15_000;
/** A reader that falls this far behind is told so and cut off, rather than buffered without end. */
const MAX_UNREAD_BYTES = 8 * 1024 * 1024;

const [EVENT_START, EVENT_END] = [Buffer.from("data: "), Buffer.from("\n\n")];

/** A workspace's readers mostly get the same entries, and then share one copy of them. */
const recent = new WeakMap<StoredEntry, { entries: readonly StoredEntry[]; events: Buffer }>();

function eventsOf(entries: readonly StoredEntry[]): Buffer {
  const first = entries[0] as StoredEntry;
  const known = recent.get(first);
  if (known?.entries.length === entries.length && entries.every((entry, index) => entry === known.entries[index]))
    return known.events;
  const events = Buffer.concat(entries.flatMap(({ json }) => [EVENT_START, ...json, EVENT_END]));
  recent.set(first, { entries, events });
  return events;
}

export function liveLogRoute(app: App, context: ControlContext): void {
  app.get(
    `${WORKSPACE}/requests/stream`,
    {
      exposeHeadRoute: false,
      schema: {
        summary: "Follow the log as server-sent events. A call that stays open comes again each time it changes",
        tags: ["requests"],
        params: WorkspaceParams,
        querystring: Type.Pick(LogQuery, ["method", "matched"]),
        produces: ["text/event-stream"],
        response: { 200: Type.String() },
      },
    },
    async ({ params, query }, reply) => {
      const workspace = await context.workspaces.get(params.workspace_id);
      const filter = filterOf(query, workspace.catalog);
      await holdOpen(workspace, reply, context, async (signal) => {
        const { raw: response } = reply.hijack();
        const write = (text: string | Uint8Array): void => {
          if (response.writableEnded) return;
          if (response.writableLength <= MAX_UNREAD_BYTES) response.write(text);
          else response.end("event: overflow\ndata: {}\n\n");
        };
        const unfollow = await context.log.follow(workspace.id, filter, (entries) => write(eventsOf(entries)));
        const heartbeat = setInterval(write, HEARTBEAT_MS, ":\n\n");
        response.writeHead(200, {
          ...(reply.getHeaders() as OutgoingHttpHeaders),
          "content-type": "text/event-stream",
          "cache-control": "no-store",
          connection: "close",
          "x-accel-buffering": "no",
        });
        write(": following\n\n");
        if (!signal.aborted) await once(signal, "abort");
        clearInterval(heartbeat);
        unfollow();
        response.end();
      });
    },
  );
}
