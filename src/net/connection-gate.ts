import type { Socket } from "node:net";
import { type Limits, overLimit } from "../base/limits.js";
import type { Tally } from "../base/tally.js";
import { clientKey, isLoopback } from "./ip-addresses.js";

const REFUSAL_LINGER_MS = 1000;
const EVERYONE = "";

/** Bounds the connections of all ports together, and those of each client. */
export class ConnectionGate {
  /** In this process. */
  open = 0;

  constructor(
    private readonly limits: Limits,
    private readonly all: Tally,
    private readonly byClient: Tally,
    private readonly isTrustedProxy: (address: string) => boolean,
  ) {}

  /** Counts a new connection; or gives false, and answers its first bytes with what `refusal` makes of the reason. */
  async admit(socket: Socket, refusal: (message: string, firstBytes: Buffer) => Uint8Array | string): Promise<boolean> {
    const { remoteAddress = "" } = socket;
    const client =
      isLoopback(remoteAddress) || this.isTrustedProxy(remoteAddress) ? undefined : clientKey(remoteAddress);
    const closed = new Promise((resolve) => socket.on("error", () => {}).once("close", resolve));
    const problem = await this.count(client);
    if (problem) {
      socket.once("data", (first: Buffer) => socket.end(refusal(problem, first)));
      setTimeout(() => socket.destroy(), REFUSAL_LINGER_MS).unref();
      return false;
    }
    this.open++;
    closed.then(() => {
      this.open--;
      this.all.give(EVERYONE);
      if (client !== undefined) this.byClient.give(client);
    });
    return !socket.destroyed;
  }

  /** Gives the reason if it cannot. */
  private async count(client: string | undefined): Promise<string | undefined> {
    const { limits, all, byClient } = this;
    if (!(await all.take(EVERYONE))) return overLimit(limits, "maxConnections", "That is one connection too many");
    if (client === undefined || (await byClient.take(client))) return undefined;
    all.give(EVERYONE);
    return overLimit(limits, "maxClientConnections", "That is one connection too many from this address");
  }
}
