// Listens for ONC RPC: for each workspace that asks, one port number on TCP and UDP.
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Limits } from "../../base/limits.js";
import type { CallServer } from "../../engine/calls/call-server.js";
import type { Workspaces } from "../../engine/workspaces/workspaces.js";
import type { ConnectionGate } from "../../net/connection-gate.js";
import { listen, TCP_KEEPALIVE } from "../../net/listen.js";
import { bindUdp, takesUdp } from "./bind-udp.js";
import { OncCall } from "./onc-call.js";
import { Served } from "./served.js";
import { type BeginCall, TcpConnection } from "./tcp-connection.js";
import { UdpPort } from "./udp-port.js";

const ANY_PORT_ATTEMPTS = 20;
const TAKE_OVER_MS = 500;
const DRAIN_POLL_MS = 20;
/** Time for a closing port's last replies to reach their callers. */
const LAST_WORDS_MS = 200;

export interface OncSettings {
  readonly calls: CallServer;
  readonly workspaces: Workspaces;
  readonly gate: ConnectionGate;
  readonly limits: Limits;
  readonly host: string;
  /** Answer UDP even on an address that is not loopback. */
  readonly forcesUdp: boolean;
}

interface OpenPort {
  readonly tcp: Server;
  readonly connections: Map<Socket, TcpConnection>;
  udp?: UdpPort;
  retry?: NodeJS.Timeout;
}

export class OncPorts {
  private readonly byNumber = new Map<number, OpenPort>();

  constructor(private readonly settings: OncSettings) {}

  /**
   * Listens on a port, 0 for any, and gives its number. `flag` is what the user would change if that fails. Of the
   * workers that share a port, one alone takes UDP, so that it sees every retransmission. The others stand by.
   */
  async open(wanted: number, owner: string, flag: string, mayBeShared: boolean): Promise<number> {
    // A number that is free for TCP may be taken for UDP.
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.listen(wanted, owner, flag, mayBeShared);
      } catch (error) {
        if (wanted !== 0 || attempt === ANY_PORT_ATTEMPTS) throw error;
      }
    }
  }

  close(number: number): void {
    const port = this.byNumber.get(number);
    if (!port) return;
    this.byNumber.delete(number);
    port.tcp.close();
    closeUdp(port);
    setTimeout(() => destroyConnections(port), LAST_WORDS_MS).unref();
  }

  /** Takes no new connections, and resolves when the calls under way have ended. */
  async drain(): Promise<void> {
    const ports = [...this.byNumber.values()];
    for (const { tcp, connections } of ports) {
      tcp.close();
      for (const connection of connections.values()) connection.drain();
    }
    while (ports.some(({ connections, udp }) => connections.size > 0 || udp?.hasOpenCalls)) await sleep(DRAIN_POLL_MS);
  }

  closeConnections(): void {
    for (const port of this.byNumber.values()) {
      destroyConnections(port);
      closeUdp(port);
    }
    this.byNumber.clear();
  }

  private async listen(wanted: number, owner: string, flag: string, mayBeShared: boolean): Promise<number> {
    const { calls, workspaces, gate, limits, host, forcesUdp } = this.settings;
    const begin: BeginCall = async (header, caller) => {
      const call = new OncCall(header, owner, Served.by(await workspaces.get(owner)), caller, limits);
      calls.serve(call);
      return call;
    };
    const tcp = createServer({ noDelay: true, allowHalfOpen: true, ...TCP_KEEPALIVE }, async (socket) => {
      const connection = new TcpConnection(socket, { ...here, address: socket.localAddress ?? address }, begin, limits);
      port.connections.set(socket, connection);
      socket.once("close", () => port.connections.delete(socket));
      if (await gate.admit(socket, () => "")) connection.serve();
    });
    const port: OpenPort = { tcp, connections: new Map() };
    const number = await listen(tcp, host, wanted, flag);
    const { address } = tcp.address() as AddressInfo;
    const here = { address, port: number, hasUdp: takesUdp(address, forcesUdp) };
    this.byNumber.set(number, port);
    const takeUdp = async (): Promise<void> => {
      try {
        const socket = await bindUdp(address, number, flag);
        if (this.byNumber.get(number) === port) port.udp = new UdpPort(socket, here, begin, limits);
        else socket.close();
      } catch (error) {
        if (this.byNumber.get(number) !== port) return;
        if (mayBeShared) port.retry = setTimeout(takeUdp, TAKE_OVER_MS).unref();
        else {
          this.close(number);
          throw error;
        }
      }
    };
    if (here.hasUdp) await takeUdp();
    return number;
  }
}

function closeUdp(port: OpenPort): void {
  clearTimeout(port.retry);
  port.udp?.close();
  port.udp = undefined;
}

function destroyConnections({ connections }: OpenPort): void {
  for (const socket of connections.keys()) socket.destroy();
}
