import type { Http2Session } from "node:http2";
import { createServer, type Socket, type Server as TcpServer } from "node:net";
import { type ConnectionInjector, Server, ServerCredentials } from "@grpc/grpc-js";
import type { Call } from "../engine/calls/call.js";
import type { Limits } from "../engine/limits.js";
import { listen } from "../listen.js";
import { catchAllStreams } from "./catch-all.js";
import { admit, type Connection, GrpcCall } from "./grpc-call.js";
import { type TlsOptions, tlsCredentials, tlsModeOf } from "./tls.js";

const TLS_HANDSHAKE_BYTE = 0x16;
const FIRST_BYTE_TIMEOUT_MS = 30_000;
/** Time for a closing port's last statuses to reach their callers. */
const LAST_WORDS_MS = 200;

interface OpenPort {
  readonly tcp: TcpServer;
  readonly sockets: Set<Socket>;
  /** The workspace that it is dedicated to. */
  readonly owner: string | undefined;
}

/** Accepts connections on any number of ports, and hands them to one grpc-js server, whose calls go to `serve`. */
export class GrpcListener {
  private readonly grpc: Server;
  private readonly ports = new Map<number, OpenPort>();
  private readonly connections = new WeakMap<Http2Session, Connection>();
  private readonly plaintext: ConnectionInjector | undefined;
  private readonly tls: ConnectionInjector | undefined;

  constructor(
    serve: (call: Call) => void,
    private readonly options: TlsOptions & { readonly host: string },
    limits: Limits,
  ) {
    const credentials = tlsCredentials(options);
    this.grpc = new Server({
      "grpc.enable_channelz": 0,
      // Node counts data that waits for a slow reader against this, and past it refuses the connection's other
      // calls. Flow control and the limits on messages and open calls bound memory instead.
      "grpc-node.max_session_memory": Number.MAX_SAFE_INTEGER,
    });
    catchAllStreams(this.grpc, (stream, headers, rawHeaders) => {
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
    const tcp = createServer({ noDelay: true }, (socket) => {
      sockets.add(socket);
      socket.once("close", () => sockets.delete(socket)).on("error", () => socket.destroy());
      this.accept(socket);
    });
    const bound = await listen(tcp, this.options.host, port, owner ? "--workspace-ports" : "--grpc-port");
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
  drain(): Promise<void> {
    for (const { tcp } of this.ports.values()) tcp.close();
    return new Promise((resolve) => this.grpc.tryShutdown(() => resolve()));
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
    }
    return connection;
  }

  /** The first byte tells TLS from plaintext, so both can share a port. */
  private accept(socket: Socket): void {
    const { plaintext, tls } = this;
    if (!plaintext || !tls) return (plaintext ?? tls)?.injectConnection(socket);
    const timer = setTimeout(() => socket.destroy(), FIRST_BYTE_TIMEOUT_MS).unref();
    socket.once("readable", () => {
      clearTimeout(timer);
      const first: Buffer | null = socket.read();
      if (!first) return void socket.destroy();
      socket.unshift(first);
      (first[0] === TLS_HANDSHAKE_BYTE ? tls : plaintext).injectConnection(socket);
    });
  }
}

function destroyAll(sockets: Iterable<Socket>): void {
  for (const socket of sockets) socket.destroy();
}
