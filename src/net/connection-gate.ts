import type { Socket } from "node:net";
import { type Limits, overLimit } from "../base/limits.js";
import { clientKey, isLoopback } from "./ip-addresses.js";

const REFUSAL_LINGER_MS = 1000;

/** Bounds the connections of all ports together, and those of each client. */
export class ConnectionGate {
  open = 0;
  private readonly byClient = new Map<string, number>();

  constructor(
    private readonly limits: Limits,
    private readonly isTrustedProxy: (address: string) => boolean,
  ) {}

  /** Counts a new connection; or gives false, and answers its first bytes with what `refusal` makes of the reason. */
  admit(socket: Socket, refusal: (message: string, firstBytes: Buffer) => Uint8Array | string): boolean {
    const { remoteAddress = "" } = socket;
    const client =
      isLoopback(remoteAddress) || this.isTrustedProxy(remoteAddress) ? undefined : clientKey(remoteAddress);
    const problem = this.problemWith(client);
    if (problem) {
      socket.on("error", () => {}).once("data", (first: Buffer) => socket.end(refusal(problem, first)));
      setTimeout(() => socket.destroy(), REFUSAL_LINGER_MS).unref();
      return false;
    }
    this.count(client, 1);
    socket.once("close", () => this.count(client, -1));
    return true;
  }

  private problemWith(client: string | undefined): string | undefined {
    const { limits } = this;
    if (this.open >= limits.maxConnections)
      return overLimit(limits, "maxConnections", "That is one connection too many");
    if (client === undefined || (this.byClient.get(client) ?? 0) < limits.maxClientConnections) return undefined;
    return overLimit(limits, "maxClientConnections", "That is one connection too many from this address");
  }

  private count(client: string | undefined, step: number): void {
    this.open += step;
    if (client === undefined) return;
    const count = (this.byClient.get(client) ?? 0) + step;
    if (count === 0) this.byClient.delete(client);
    else this.byClient.set(client, count);
  }
}
