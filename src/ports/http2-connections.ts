import { performServerHandshake, type ServerHttp2Session, type ServerOptions } from "node:http2";
import type { Socket } from "node:net";
import type { Limits } from "../base/limits.js";
import { MAX_TIMER_MS } from "../base/scheduling.js";
import type { Connection } from "../net/connection.js";
import { MAX_HEADER_BYTES, MAX_HEADER_COUNT } from "../net/listen.js";
import type { RequestRouter } from "./request-router.js";
import { NO_RESET_LIMIT, watchResets } from "./reset-limit.js";
import { keepTablesYoung } from "./stream-tables.js";

function ignore(): void {}

/** Serves the connections that speak HTTP/2, and closes those that are idle. */
export class Http2Connections {
  private readonly sessions = new Set<ServerHttp2Session>();
  private readonly options: ServerOptions;

  constructor(
    private readonly router: RequestRouter,
    private readonly limits: Limits,
  ) {
    this.options = {
      ...NO_RESET_LIMIT,
      maxHeaderListPairs: MAX_HEADER_COUNT,
      maxSendHeaderBlockLength: Number.MAX_SAFE_INTEGER,
      settings: {
        // Above the limit on open calls, so that a client meets that one, which explains itself.
        maxConcurrentStreams: Math.min(2 * limits.maxOpenCalls + 100, 2 ** 31 - 1),
        // A client that knows this fails only the one call, and names the limit.
        maxHeaderListSize: MAX_HEADER_BYTES,
      },
      // Node counts data that waits for a slow reader against this, and past it refuses the connection's other
      // calls. Flow control and the limits on messages and open calls bound memory instead.
      maxSessionMemory: Number.MAX_SAFE_INTEGER,
    };
  }

  accept(socket: Socket, connection: Connection): void {
    const session = performServerHandshake(socket, this.options);
    const renewTables = keepTablesYoung(session);
    const watchForReset = watchResets(session);
    let openStreams = 0;
    const idle = setTimeout(() => openStreams === 0 && session.close(), Math.min(this.limits.maxIdleMs, MAX_TIMER_MS));
    const onStreamClosed = (): unknown => --openStreams === 0 && idle.refresh();
    this.sessions.add(session);
    session.once("close", () => {
      clearTimeout(idle);
      this.sessions.delete(session);
    });
    // A failed session or stream also closes, which is where a call hears of it.
    session.on("error", ignore).on("stream", (stream, headers, _flags, rawHeaders?: string[]) => {
      stream.on("error", ignore);
      renewTables();
      watchForReset(stream);
      if (stream.closed) return;
      openStreams++;
      stream.on("close", onStreamClosed);
      this.router.onStream(stream, headers, rawHeaders as string[], connection);
    });
  }

  /** Sends each client away once its streams have ended. */
  async drain(): Promise<void> {
    const closing = Array.from(
      this.sessions,
      (session) => new Promise((resolve) => session.once("close", resolve).close()),
    );
    await Promise.all(closing);
  }
}
