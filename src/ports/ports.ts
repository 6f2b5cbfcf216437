// Listens on every port, and decides what a connection is from its first bytes.
import { createServer, type Socket, type Server as TcpServer } from "node:net";
import { createServer as createTlsServer, type TLSSocket, type Server as TlsServer } from "node:tls";
import { StubwireError } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import { MAX_TIMER_MS } from "../base/scheduling.js";
import type { Connection, PortRole } from "../net/connection.js";
import type { ConnectionGate } from "../net/connection-gate.js";
import { listen, TCP_KEEPALIVE } from "../net/listen.js";
import { type TlsCredentials, type TlsOptions, tlsModeOf } from "../net/tls.js";
import { Http1Connections } from "./http1-connections.js";
import { Http2Connections } from "./http2-connections.js";
import { rawRefusal, refusalFrames } from "./refusals.js";
import type { RequestRouter } from "./request-router.js";

const TLS_HANDSHAKE_BYTE = 0x16;
/** No method of HTTP/1.1 begins as HTTP/2's preface does. */
const HTTP2_START = "PRI";
/** Time for a closing port's last statuses to reach their callers. */
const LAST_WORDS_MS = 200;

const isHttp2 = (first: Buffer): boolean => first.toString("latin1", 0, HTTP2_START.length) === HTTP2_START;

interface OpenPort {
  readonly tcp: TcpServer;
  readonly role: PortRole;
  readonly sockets: Set<Socket>;
}

export interface PortSettings {
  readonly options: TlsOptions & { readonly host: string };
  readonly credentials: TlsCredentials | undefined;
  readonly gate: ConnectionGate;
  readonly limits: Limits;
}

export class Ports {
  private readonly byNumber = new Map<number, OpenPort>();
  /** Those that have yet to show what they speak. */
  private readonly unsorted = new Set<Socket>();
  private readonly http1: Http1Connections;
  private readonly http2: Http2Connections;
  private readonly tls: { readonly forCalls: TlsServer; readonly forControl: TlsServer } | undefined;
  private readonly patienceMs: number;
  private readonly needsTls: boolean;

  constructor(
    router: RequestRouter,
    private readonly settings: PortSettings,
  ) {
    const { limits, credentials, options } = settings;
    this.patienceMs = Math.min(limits.maxReceiveMs, MAX_TIMER_MS);
    this.needsTls = tlsModeOf(options) === "required";
    this.http1 = new Http1Connections(router, limits);
    this.http2 = new Http2Connections(router, limits);
    this.tls = credentials && {
      forCalls: this.tlsServer(credentials, true),
      forControl: this.tlsServer(credentials, false),
    };
  }

  /** Listens on a port, 0 for any, and gives its number. `flag` is what the user would change if that fails. */
  async open(number: number, role: PortRole, flag: string): Promise<number> {
    const { gate, options } = this.settings;
    const tcp = createServer({ noDelay: true, ...TCP_KEEPALIVE }, async (socket) => {
      port.sockets.add(socket);
      socket.once("close", () => port.sockets.delete(socket));
      if (await gate.admit(socket, refusalFor)) this.sort(socket, role);
    });
    const port: OpenPort = { tcp, role, sockets: new Set() };
    const bound = await listen(tcp, options.host, number, flag);
    this.byNumber.set(bound, port);
    return bound;
  }

  close(number: number): void {
    const port = this.byNumber.get(number);
    if (!port) return;
    this.byNumber.delete(number);
    port.tcp.close();
    setTimeout(() => destroyAll(port.sockets), LAST_WORDS_MS).unref();
  }

  /** Takes no new connections, and resolves when the requests under way have ended. */
  async drain(): Promise<void> {
    const ports = [...this.byNumber.values()];
    for (const { tcp } of ports) tcp.close();
    destroyAll(this.unsorted);
    await Promise.all([this.http1.drain(), this.http2.drain()]);
  }

  closeConnections(): void {
    for (const { sockets } of this.byNumber.values()) destroyAll(sockets);
  }

  /** The control API never demands a client's certificate. */
  private tlsServer({ cert, key, ca }: TlsCredentials, demandsCertificate: boolean): TlsServer {
    const options = {
      cert,
      key,
      ca,
      requestCert: ca !== undefined,
      rejectUnauthorized: demandsCertificate,
      ALPNProtocols: ["h2", "http/1.1"],
      handshakeTimeout: this.patienceMs,
    };
    return createTlsServer(options, (socket) => {
      const port = this.byNumber.get(socket.localPort ?? 0);
      if (port) this.sort(socket, port.role, ca === undefined || socket.authorized);
      else socket.destroy();
    }).on("tlsClientError", (_error, socket) => socket.destroy());
  }

  /** A connection in TLS comes here twice: bare, and then with `isAuthorized` once its handshake is done. */
  private sort(socket: Socket, role: PortRole, isAuthorized?: boolean): void {
    const isEncrypted = isAuthorized !== undefined;
    const connection: Connection = {
      ...role,
      isEncrypted,
      meetsTlsDemands: isAuthorized ?? !this.needsTls,
      cut: () => socket.destroy(),
    };
    socket.on("error", () => socket.destroy());
    // Node ends its own side of an idle connection, and would then wait for the client's for good.
    socket.once("finish", () => this.destroyUnlessDone(socket));
    if ((socket as TLSSocket).alpnProtocol === "h2") return this.http2.accept(socket, connection);
    this.peek(socket, (first) => {
      const tls = !isEncrypted && first[0] === TLS_HANDSHAKE_BYTE ? this.tls : undefined;
      if (tls) (role.hasControlApi ? tls.forControl : tls.forCalls).emit("connection", socket);
      else if (!connection.meetsTlsDemands && !role.hasControlApi) refusePlaintext(socket, first);
      else (isHttp2(first) ? this.http2 : this.http1).accept(socket, connection);
    });
  }

  /** Gives a socket's first bytes, and leaves them to be read. */
  private peek(socket: Socket, onFirst: (first: Buffer) => void): void {
    const timer = this.destroyUnlessDone(socket);
    const forget = (): boolean => this.unsorted.delete(socket);
    const look = (): void => {
      const first: Buffer | null = socket.read(HTTP2_START.length);
      if (!first) return;
      if (first.length < HTTP2_START.length) return void socket.destroy();
      socket.unshift(first);
      clearTimeout(timer);
      forget();
      socket.off("readable", look);
      onFirst(first);
    };
    this.unsorted.add(socket.on("readable", look).once("close", forget));
  }

  private destroyUnlessDone(socket: Socket): NodeJS.Timeout {
    const timer = setTimeout(() => socket.destroy(), this.patienceMs).unref();
    socket.once("close", () => clearTimeout(timer));
    return timer;
  }
}

/** A gRPC client reads a closed connection as UNAVAILABLE, which is what a server with only TLS gives it. */
function refusePlaintext(socket: Socket, first: Buffer): void {
  socket.resume().end(isHttp2(first) ? "" : rawRefusal(new StubwireError("forbidden", "This port takes only TLS")));
}

function refusalFor(message: string, first: Buffer): Uint8Array | string {
  return isHttp2(first) ? refusalFrames(message) : rawRefusal(new StubwireError("limit_exceeded", message));
}

function destroyAll(sockets: Iterable<Socket>): void {
  for (const socket of sockets) socket.destroy();
}
