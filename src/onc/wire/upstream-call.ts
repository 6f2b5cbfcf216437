// A call to a real server, with the caller's credentials and over the caller's transport.
import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { type AddressInfo, connect, isIPv6 } from "node:net";
import { messageOf, StubwireError } from "../../base/errors.js";
import { type Limits, overLimit } from "../../base/limits.js";
import { MAX_TIMER_MS } from "../../base/scheduling.js";
import type { Status } from "../../base/status.js";
import type { UpstreamCall } from "../../engine/protocol/upstream.js";
import { tooLarge } from "../../net/framing.js";
import { type CallHeader, MAX_HEADER_BYTES, readReply } from "./messages.js";
import type { Caller } from "./onc-call.js";
import { markFor, RecordReader } from "./records.js";

const RETRANSMIT_MS = 1000;

export class OncUpstreamCall implements UpstreamCall {
  readonly headers = Promise.resolve(undefined);
  readonly outcome: UpstreamCall["outcome"];
  private readonly xid = randomInt(2 ** 32);
  private readonly over = new AbortController();
  private argument: Uint8Array = new Uint8Array();
  private result: Uint8Array | undefined;
  private settle = (_status: Status): void => {};

  constructor(
    private readonly upstream: string,
    private readonly header: CallHeader,
    private readonly caller: Pick<Caller, "transport" | "here">,
    private readonly limits: Limits,
  ) {
    this.outcome = new Promise((resolve) => {
      this.settle = (status) => {
        resolve({ status, trailers: {} });
        this.over.abort();
      };
    });
  }

  async send(message: Uint8Array): Promise<void> {
    this.argument = message;
  }

  /** Only now is it dialled: a call that is refused never gets this far. */
  halfClose(): void {
    if (this.over.signal.aborted) return;
    const message = Buffer.concat([this.header.bytes, this.argument]);
    message.writeUInt32BE(this.xid);
    const colon = this.upstream.lastIndexOf(":");
    const host = this.upstream.slice(0, colon).replace(/^\[|\]$/g, "");
    const late = (): void => this.fail(overLimit(this.limits, "maxReceiveMs", "it takes too long to answer"));
    this.untilOver(setTimeout(late, Math.min(this.limits.maxReceiveMs, MAX_TIMER_MS)));
    this[this.caller.transport](host, Number(this.upstream.slice(colon + 1)), message);
  }

  async receive(): Promise<Uint8Array | undefined> {
    await this.outcome;
    const { result } = this;
    this.result = undefined;
    return result;
  }

  cancel(): void {
    this.fail("the call has ended");
  }

  private tcp(host: string, port: number, message: Buffer): void {
    const maxBytes = this.limits.maxMessageBytes + MAX_HEADER_BYTES;
    const records = new RecordReader(maxBytes);
    const socket = connect({ host, port, noDelay: true, signal: this.over.signal }, () => {
      if (!this.leadsBack({ address: socket.remoteAddress ?? "", port }, socket.localAddress))
        socket.write(Buffer.concat([markFor(message.length), message]));
    });
    socket.on("error", (error) => this.fail(codeOf(error))).on("close", () => this.fail("it closed the connection"));
    socket.on("data", (chunk) => {
      for (const { bytes, length, isWhole } of records.read(chunk)) {
        if (length > maxBytes) this.settle(tooLarge(this.limits));
        else if (isWhole) this.take(bytes);
      }
    });
  }

  private udp(host: string, port: number, message: Buffer): void {
    const socket = createSocket({ type: isIPv6(host) ? "udp6" : "udp4", signal: this.over.signal });
    socket.on("error", (error) => this.fail(codeOf(error))).on("message", (reply) => this.take(reply));
    socket.on("connect", () => {
      if (this.leadsBack(socket.remoteAddress(), socket.address().address)) return;
      socket.send(message);
      this.untilOver(setInterval(() => socket.send(message), RETRANSMIT_MS));
    });
    socket.bind({ port: 0, exclusive: true }, () => socket.connect(port, host));
  }

  /** Ends the call if it has reached the very port that it came in on. */
  private leadsBack(
    { address, port }: Pick<AddressInfo, "address" | "port">,
    localAddress: string | undefined,
  ): boolean {
    const { here } = this.caller;
    const isOnEveryAddress = here.address === "0.0.0.0" || here.address === "::";
    if (port !== here.port || address !== (isOnEveryAddress ? localAddress : here.address)) return false;
    this.settle(new StubwireError("loop", `The upstream ${this.upstream} leads back to this port`).status);
    return true;
  }

  private take(message: Buffer): void {
    try {
      const reply = this.over.signal.aborted ? undefined : readReply(message, this.xid);
      if (!reply) return;
      this.result = reply.result;
      this.settle(reply.status);
    } catch (error) {
      this.fail(`its reply is malformed: ${messageOf(error)}`);
    }
  }

  private fail(cause: string): void {
    const subject = `The upstream ${this.upstream} failed over ${this.caller.transport.toUpperCase()}`;
    this.settle(new StubwireError("upstream_failed", `${subject}: ${cause}`).status);
  }

  private untilOver(timer: NodeJS.Timeout): void {
    this.over.signal.addEventListener("abort", () => clearTimeout(timer));
  }
}

const codeOf = (error: NodeJS.ErrnoException): string => error.code ?? error.message;
