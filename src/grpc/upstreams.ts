import { randomUUID } from "node:crypto";
import { type ClientHttp2Session, connect } from "node:http2";
import { StubwireError } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import { quote } from "../base/wording.js";
import { isReservedReplyName, type Metadata, valuesOf } from "../engine/protocol/metadata.js";
import type { UpstreamCall, UpstreamSpec, Upstreams } from "../engine/protocol/upstream.js";
import { ACCEPTED_ENCODINGS } from "../net/compression.js";
import { headersOf } from "../net/grpc-headers.js";
import { Http2UpstreamCall } from "./upstream-call.js";

/** Lists the servers that have forwarded a call. */
const VIA_HEADER = "stubwire-via";
const CONNECT_TIMEOUT_MS = 10_000;
const IDLE_MS = 60_000;

/** Dials the targets of `--allow-upstream`, and no others. */
export class AllowedUpstreams implements Upstreams {
  private readonly allowed: ReadonlySet<string>;
  private readonly selfId = randomUUID();
  /** The one that new calls use, by URL. */
  private readonly current = new Map<string, ClientHttp2Session>();
  private readonly sessions = new Set<ClientHttp2Session>();

  constructor(
    allowed: readonly string[],
    private readonly limits: Limits,
  ) {
    this.allowed = new Set(allowed.map((target) => target.toLowerCase()));
  }

  checkAllowed(upstream: string): void {
    if (this.allowed.has(upstream.toLowerCase())) return;
    throw new StubwireError(
      "forbidden",
      `The server may not dial ${quote(upstream)}; it needs --allow-upstream with that host:port`,
    );
  }

  open(
    { upstream, tls }: UpstreamSpec,
    method: string,
    metadata: Metadata,
    timeoutMs: number | undefined,
  ): UpstreamCall {
    this.checkAllowed(upstream);
    const via = valuesOf(metadata[VIA_HEADER]);
    if (via.some((value) => value.includes(this.selfId))) {
      throw new StubwireError(
        "loop",
        `This server has forwarded the call once already: the upstream ${upstream} leads back to it`,
      );
    }
    const sendable = Object.entries({ ...metadata, [VIA_HEADER]: [...via, this.selfId] }).filter(
      ([name]) => name.startsWith("grpc-") || !isReservedReplyName(name),
    );
    const aborter = new AbortController();
    const stream = this.sessionTo(`${tls ? "https" : "http"}://${upstream}`).request(
      {
        ...headersOf(Object.fromEntries(sendable)),
        ":method": "POST",
        ":path": method,
        "content-type": "application/grpc",
        te: "trailers",
        "grpc-accept-encoding": ACCEPTED_ENCODINGS,
        ...(timeoutMs !== undefined && { "grpc-timeout": timeoutHeader(timeoutMs) }),
      },
      { signal: aborter.signal },
    );
    return new Http2UpstreamCall(stream, () => aborter.abort(), upstream, this.limits);
  }

  close(): void {
    for (const session of this.sessions) session.destroy();
  }

  private sessionTo(url: string): ClientHttp2Session {
    const known = this.current.get(url);
    if (known && !known.closed && !known.destroyed) return known;
    // Its streams hear of its errors.
    const session = connect(url, { maxSessionMemory: Number.MAX_SAFE_INTEGER }).on("error", () => {});
    const timer = setTimeout(
      () => session.destroy(Object.assign(new Error("timed out"), { code: "ETIMEDOUT" })),
      CONNECT_TIMEOUT_MS,
    ).unref();
    session.once("remoteSettings", () => clearTimeout(timer));
    session.once("close", () => this.sessions.delete(session));
    // Calls that are open go on; the next one dials afresh, rather than trust a connection that may have died.
    session.setTimeout(IDLE_MS, () => session.close());
    this.current.set(url, session);
    this.sessions.add(session);
    return session;
  }
}

/** At most eight digits. */
function timeoutHeader(ms: number): string {
  if (ms < 1e8 - 1) return `${Math.max(1, Math.ceil(ms))}m`;
  return ms < 1e10 ? `${Math.ceil(ms / 1000)}S` : `${Math.floor(ms / 3_600_000)}H`;
}
