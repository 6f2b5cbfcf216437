// One caller's connection. Its calls are served side by side, and each is answered when it is ready.
import type { Socket } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Limits } from "../../base/limits.js";
import { MAX_TIMER_MS } from "../../base/scheduling.js";
import { tooLarge, tooSlow } from "../../net/framing.js";
import { type CallHeader, MAX_HEADER_BYTES, readCallHeader } from "./messages.js";
import type { Caller, OncCall } from "./onc-call.js";
import type { Here } from "./portmapper.js";
import { markFor, type Progress, RecordReader } from "./records.js";

/** Hands a call to the engine. Rejects if its workspace cannot be had. */
export type BeginCall = (header: CallHeader, caller: Caller) => Promise<OncCall>;

/** Between them, others get a turn, and replies that the caller does not read can hold it back. */
const CALLS_PER_TURN = 16;
/** A caller that has closed its side has mostly gone, but may be waiting for its replies. */
const AFTER_END_MS = 1000;
const MAX_DISCARDED_BYTES = 64 * 1024;

export class TcpConnection {
  private readonly open = new Set<OncCall>();
  /** The call whose record is still coming. */
  private arriving: { readonly call: OncCall; readonly header: CallHeader } | undefined;
  private slowTimer: NodeJS.Timeout | undefined;
  private hasEnded = false;
  private calls = 0;

  constructor(
    private readonly socket: Socket,
    private readonly here: Here,
    private readonly begin: BeginCall,
    private readonly limits: Limits,
  ) {}

  /** Never rejects. What is no ONC RPC closes the connection. */
  async serve(): Promise<void> {
    const { socket, limits } = this;
    const records = new RecordReader(limits.maxMessageBytes + MAX_HEADER_BYTES);
    socket.setTimeout(Math.min(limits.maxIdleMs, MAX_TIMER_MS));
    socket.on("timeout", () => (this.open.size === 0 || socket.writableNeedDrain) && socket.destroy());
    socket.once("close", () => {
      this.hasEnded = true;
      clearTimeout(this.slowTimer);
      for (const call of this.open) call.cancel();
    });
    try {
      for await (const chunk of socket.iterator({ destroyOnReturn: false })) {
        // What follows the end is read, so that the last replies are not lost to a reset.
        if (this.hasEnded) continue;
        for (const progress of records.read(chunk)) if (!this.hasEnded) await this.take(progress);
      }
      this.finish();
    } catch {
      socket.destroy();
    }
  }

  /** Takes no more calls, and closes when those that are open have ended. */
  drain(): void {
    this.hasEnded = true;
    if (this.open.size === 0) this.socket.destroySoon();
  }

  private finish(): void {
    this.drain();
    setTimeout(() => this.socket.destroy(), AFTER_END_MS).unref();
  }

  private async take({ bytes, length, isWhole }: Progress): Promise<void> {
    const { limits } = this;
    const header = this.arriving?.header ?? readCallHeader(bytes, isWhole);
    if (header) this.arriving ??= { header, call: await this.beginCall(header) };
    const call = this.arriving?.call;
    const argumentBytes = length - (header?.bytes.length ?? MAX_HEADER_BYTES);
    if (argumentBytes > limits.maxMessageBytes) {
      call?.refuse(tooLarge(limits), argumentBytes);
      return this.finish();
    }
    if (!isWhole) {
      call?.noteIncoming(bytes.length);
      // A call that was ended to free memory must not go on taking it.
      if (call && !this.open.has(call) && bytes.length > MAX_DISCARDED_BYTES) return this.finish();
      this.slowTimer ??= setTimeout(() => this.refuseSlow(), Math.min(limits.maxReceiveMs, MAX_TIMER_MS));
      return;
    }
    clearTimeout(this.slowTimer);
    this.slowTimer = undefined;
    this.arriving = undefined;
    call?.takeArgument(bytes.subarray(length - argumentBytes));
    if (++this.calls % CALLS_PER_TURN === 0) await this.catchUp();
  }

  private refuseSlow(): void {
    this.arriving?.call.refuse(tooSlow(this.limits));
    this.finish();
  }

  private async catchUp(): Promise<void> {
    const { socket } = this;
    await nextTurn();
    if (!socket.writableNeedDrain) return;
    await new Promise<void>((resolve) => {
      const go = (): void => {
        socket.off("drain", go).off("close", go);
        resolve();
      };
      socket.on("drain", go).on("close", go);
    });
  }

  private async beginCall(header: CallHeader): Promise<OncCall> {
    const { socket, open } = this;
    let call: OncCall | undefined;
    let isAnswered = false;
    const reply = (parts: readonly Uint8Array[]): void => {
      isAnswered = true;
      if (call) open.delete(call);
      if (!socket.writable) return;
      socket.cork();
      for (const part of [markFor(parts.reduce((sum, { length }) => sum + length, 0)), ...parts]) socket.write(part);
      socket.uncork();
      if (this.hasEnded) this.drain();
    };
    call = await this.begin(header, { transport: "tcp", here: this.here, reply, hangUp: () => socket.destroy() });
    if (socket.destroyed) call.cancel();
    else if (!isAnswered) open.add(call);
    return call;
  }
}
