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
const DEADLINE_EXCEEDED = String(Code.DEADLINE_EXCEEDED);

/**
 * For older Nodes. nghttp2 stops counting once it has sent GOAWAY, so this sends a graceful one in time: open calls go
 * on, and the client makes its next ones on a new connection. Gives the function to call for each new stream.
 */
export function watchResets(session: Http2Session): (stream: ServerHttp2Stream) => void {
  if (!HAS_FIXED_LIMIT) return () => {};
  let [count, countedAt] = [0, 0];
  function countReset(): void {
    const now = performance.now();
    count = Math.max(0, count - (now - countedAt) * FORGIVEN_PER_MS) + 1;
    countedAt = now;
    if (count >= RESETS_BEFORE_GOAWAY) session.close();
  }
  // grpc-js half-closes a stream before it resets it, and a mock may have ended the call in between.
  function onEnd(this: ServerHttp2Stream): void {
    if (this.headersSent && !this.closed) countReset();
  }
  // When a deadline passes, the client's reset finds the stream already ended.
  function onClose(this: ServerHttp2Stream): void {
    if ((this.sentTrailers ?? this.sentHeaders)?.["grpc-status"] === DEADLINE_EXCEEDED) countReset();
  }
  // Unlike `close`, `aborted` comes while nghttp2 is still reading the burst.
  return (stream) => stream.on("aborted", countReset).on("end", onEnd).on("close", onClose);
}
