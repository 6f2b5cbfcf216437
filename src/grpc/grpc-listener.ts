import { constants, type Http2Session } from "node:http2";
import { createServer, type Socket, type Server as TcpServer } from "node:net";
import { type ConnectionInjector, Server, ServerCredentials } from "@grpc/grpc-js";
import type { Limits } from "../base/limits.js";
import { MAX_TIMER_MS } from "../base/scheduling.js";
import type { Call } from "../engine/protocol/call.js";
import type { ConnectionGate } from "../net/connection-gate.js";
import { listen, MAX_HEADER_BYTES, MAX_HEADER_COUNT, TCP_KEEPALIVE } from "../net/listen.js";
import { type TlsOptions, tlsModeOf } from "../net/tls.js";
import { catchAllStreams, setHttp2Options } from "./catch-all.js";
import { admit, type Connection, GrpcCall } from "./grpc-call.js";
import { NO_RESET_LIMIT, watchResets } from "./reset-limit.js";

const TLS_HANDSHAKE_BYTE = 0x16;
/** Time for a closing port's last statuses to reach their callers. */
const LAST_WORDS_MS = 200;

interface OpenPort {
  readonly tcp: TcpServer;
  readonly sockets: Set<Socket>;
  /** The workspace that it is dedicated to. */
  readonly owner: string | undefined;
}

export interface ListenerSettings {
  readonly options: TlsOptions & { readonly host: string };
  readonly credentials: ServerCredentials | undefined;
  readonly gate: ConnectionGate;
  readonly limits: Limits;
}

/** Accepts connections on any number of ports, and hands them to one grpc-js server, whose calls go to `serve`. */
export class GrpcListener {
  private readonly grpc: Server;
  private readonly ports = new Map<number, OpenPort>();
  private readonly connections = new Map<Http2Session, Connection>();
  private readonly plaintext: ConnectionInjector | undefined;
  private readonly tls: ConnectionInjector | undefined;

  constructor(
    serve: (call: Call) => void,
    private readonly settings: ListenerSettings,
  ) {
    const { options, credentials, limits } = settings;
    this.grpc = new Server({
      "grpc.enable_channelz": 0,
      "grpc.max_connection_idle_ms": Math.min(limits.maxIdleMs, MAX_TIMER_MS),
    });
    setHttp2Options(this.grpc, {
      ...NO_RESET_LIMIT,
      maxHeaderListPairs: MAX_HEADER_COUNT,
      settings: {
        // Above the limit on open calls, so that a client meets that one, which explains itself.
        maxConcurrentStreams: Math.min(2 * limits.maxOpenCalls + 100, 2 ** 31 - 1),
        // A client that knows this fails only the one call, and names the limit.
        maxHeaderListSize: MAX_HEADER_BYTES,
      },
      // Node counts data that waits for a slow reader against this, and past it refuses the connection's other
      // calls. Flow control and the limits on messages and open calls bound memory instead.
      maxSessionMemory: Number.MAX_SAFE_INTEGER,
    });
    catchAllStreams(this.grpc, (stream, headers, rawHeaders) => {
      watchResets(stream);
      if (admit(stream, headers))
        serve(new GrpcCall(stream, headers, rawHeaders, this.connectionOf(stream.session as Http2Session), limits));
    });
    this.tls = credentials && this.grpc.createConnectionInjector(credentials);
    if (tlsModeOf(options) !== "required") {
      this.plaintext = this.grpc.createConnectionInjector(ServerCredentials.createInsecure());
    }
  }

  /** Listens on a port, 0 for any, and gives its number. */
  async open(port: number, owner?: string): Promise<number> {
    const sockets = new Set<Socket>();
    const tcp = createServer({ noDelay: true, ...TCP_KEEPALIVE }, (socket) => {
      if (!this.settings.gate.admit(socket, refusalFrames)) return;
      sockets.add(socket);
      socket.once("close", () => sockets.delete(socket)).on("error", () => socket.destroy());
      this.accept(socket);
    });
    const bound = await listen(tcp, this.settings.options.host, port, owner ? "--workspace-ports" : "--grpc-port");
    this.ports.set(bound, { tcp, sockets, owner });
    return bound;
  }

  close(port: number): void {
    const open = this.ports.get(port);
    if (!open) return;
    this.ports.delete(port);
    open.tcp.close();
    setTimeout(() => destroyAll(open.sockets), LAST_WORDS_MS).unref();
  }

  /** Takes no new calls, and resolves when those under way have ended. */
  async drain(): Promise<void> {
    for (const { tcp } of this.ports.values()) tcp.close();
    // Node 24 starts to close a server's sessions by itself, and grpc-js then takes them for ended.
    const sessions = Array.from(this.connections.keys(), (session) => new Promise((end) => session.once("close", end)));
    await Promise.all([new Promise((resolve) => this.grpc.tryShutdown(resolve)), ...sessions]);
  }

  closeConnections(): void {
    for (const { sockets } of this.ports.values()) destroyAll(sockets);
  }

  private connectionOf(session: Http2Session): Connection {
    let connection = this.connections.get(session);
    if (!connection) {
      // A session hides its socket behind a proxy, which tells only the addresses.
      const { localPort = 0, remoteAddress, remotePort } = session.socket;
      const port = this.ports.get(localPort);
      const isOurs = (socket: Socket): boolean =>
        socket.remotePort === remotePort && socket.remoteAddress === remoteAddress;
      connection = { portOwner: port?.owner, cut: () => [...(port?.sockets ?? [])].find(isOurs)?.destroy() };
      this.connections.set(session, connection);
      session.once("close", () => this.connections.delete(session));
    }
    return connection;
  }

  /** The first byte tells TLS from plaintext, so both can share a port. */
  private accept(socket: Socket): void {
    const { plaintext, tls } = this;
    const patienceMs = Math.min(this.settings.limits.maxReceiveMs, MAX_TIMER_MS);
    let timer = setTimeout(() => socket.bytesRead === 0 && socket.destroy(), patienceMs).unref();
    // Node ends its own side of an idle session, and would then wait for the client's for good.
    socket.once("finish", () => {
      clearTimeout(timer);
      timer = setTimeout(() => socket.destroy(), patienceMs).unref();
    });
    socket.once("close", () => clearTimeout(timer));
    if (!plaintext || !tls) return (plaintext ?? tls)?.injectConnection(socket);
    socket.once("readable", () => {
      const first: Buffer | null = socket.read();
      if (!first) return void socket.destroy();
      socket.unshift(first);
      (first[0] === TLS_HANDSHAKE_BYTE ? tls : plaintext).injectConnection(socket);
    });
  }
}

/** An empty SETTINGS frame, and a GOAWAY whose text plaintext clients show. */
function refusalFrames(message: string): Buffer {
  const [settings, goaway] = [4, 7];
  const frameOf = (type: number, payload: Buffer): Buffer =>
    Buffer.concat([Buffer.of(0, payload.length >> 8, payload.length & 0xff, type, 0, 0, 0, 0, 0), payload]);
  const reason = Buffer.concat([
    Buffer.of(0, 0, 0, 0, 0, 0, 0, constants.NGHTTP2_ENHANCE_YOUR_CALM),
    Buffer.from(message),
  ]);
  return Buffer.concat([frameOf(settings, Buffer.alloc(0)), frameOf(goaway, reason)]);
}

function destroyAll(sockets: Iterable<Socket>): void {
  for (const socket of sockets) socket.destroy();
}
