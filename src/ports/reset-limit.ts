// nghttp2 answers a burst of 1,000 stream resets with an error that ends the connection's other calls. But every
// cancel and expired deadline is a reset, and costs the server no more than the call did.
import type { Http2Session, ServerHttp2Stream } from "node:http2";
import { Code } from "../base/status.js";

/** Options for an HTTP/2 server, which Node reads from 22.10 on. */
export const NO_RESET_LIMIT = { streamResetBurst: 2 ** 31 - 1, streamResetRate: 2 ** 31 - 1 };

const [MAJOR = 0, MINOR = 0] = process.versions.node.split(".").map(Number);
const HAS_FIXED_LIMIT = MAJOR < 22 || (MAJOR === 22 && MINOR < 10);
/** Half of what nghttp2 takes: a reset that crosses the reply on the wire is counted there, and not seen here. */
const RESETS_BEFORE_GOAWAY = 500;
/** As in nghttp2. */
const FORGIVEN_PER_MS = 33 / 1000;

const recentResets = new WeakMap<Http2Session, { count: number; at: number }>();

/**
 * For older Nodes. nghttp2 stops counting once it has sent GOAWAY, so this sends a graceful one in time: open calls go
 * on, and the client makes its next ones on a new connection.
 */
export function watchResets(stream: ServerHttp2Stream): void {
  if (!HAS_FIXED_LIMIT) return;
  const session = stream.session as Http2Session;
  // Unlike `close`, this comes while nghttp2 is still reading the burst.
  stream.on("aborted", () => countReset(session));
  // grpc-js half-closes a stream before it resets it, and a mock may have ended the call in between.
  stream.on("end", () => stream.headersSent && !stream.closed && countReset(session));
  // When a deadline passes, the client's reset finds the stream already ended.
  stream.on("close", () => {
    const status = (stream.sentTrailers ?? stream.sentHeaders)?.["grpc-status"];
    if (Number(status) === Code.DEADLINE_EXCEEDED) countReset(session);
  });
}

function countReset(session: Http2Session): void {
  const now = performance.now();
  const earlier = recentResets.get(session) ?? { count: 0, at: now };
  const count = Math.max(0, earlier.count - (now - earlier.at) * FORGIVEN_PER_MS) + 1;
  recentResets.set(session, { count, at: now });
  if (count >= RESETS_BEFORE_GOAWAY) session.close();
}
