import { createServer, type Socket } from "node:net";
import { Server, ServerCredentials } from "@grpc/grpc-js";
import type { Call } from "../engine/calls/call.js";
import type { Limits } from "../engine/limits.js";
import { listen } from "../listen.js";
import { catchAllCalls } from "./catch-all.js";
import { GrpcCall } from "./grpc-call.js";

/** Accepts connections and hands them to grpc-js, whose calls go to `serve`. */
export class GrpcListener {
  private readonly grpc: Server;
  private readonly sockets = new Set<Socket>();
  private readonly tcp = createServer({ noDelay: true }, (socket) => this.accept(socket));
  private readonly injector;

  constructor(serve: (call: Call) => void, limits: Limits) {
    this.grpc = new Server({
      "grpc.enable_channelz": 0,
      "grpc.max_receive_message_length": limits.maxMessageBytes,
      // Node counts data that waits for a slow reader against this, and past it refuses the connection's other
      // calls. Flow control and the limits on messages and open calls bound memory instead.
      "grpc-node.max_session_memory": Number.MAX_SAFE_INTEGER,
    });
    catchAllCalls(this.grpc, (raw) => serve(new GrpcCall(raw, limits)));
    this.injector = this.grpc.createConnectionInjector(ServerCredentials.createInsecure());
  }

  listen(host: string, port: number): Promise<number> {
    return listen(this.tcp, host, port, "--grpc-port");
  }

  /** Takes no new calls, and resolves when those under way have ended. */
  drain(): Promise<void> {
    this.tcp.close();
    return new Promise((resolve) => this.grpc.tryShutdown(() => resolve()));
  }

  closeConnections(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  private accept(socket: Socket): void {
    this.sockets.add(socket);
    socket.once("close", () => this.sockets.delete(socket));
    this.injector.injectConnection(socket);
  }
}
