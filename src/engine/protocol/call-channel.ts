import { tick, timeAt } from "../../base/clock.js";
import { MAX_TIMER_MS } from "../../base/scheduling.js";
import { Code, type Status } from "../../base/status.js";
import type { Call, CallListener } from "./call.js";
import { WIRE_FAULTS, type WireFault } from "./faults.js";
import type { Metadata } from "./metadata.js";

/** Thrown out of every wait once the call is over, to unwind whatever was serving it. */
export const CALL_ENDED = Symbol("call ended");

const CANCELLED: Status = { code: Code.CANCELLED, message: "The caller cancelled the call" };
const DEADLINE_EXCEEDED: Status = { code: Code.DEADLINE_EXCEEDED, message: "The caller's deadline passed" };

// A client's clock starts before ours, so the cancel that its deadline sends arrives a little early.
const DEADLINE_SLACK_MS = 50;

interface Waiter<T> {
  resolve(value: T): void;
  reject(reason: unknown): void;
}

/** A call that can be awaited. It keeps the deadline, and ends exactly once, freeing all that waited on it. */
export class CallChannel implements CallListener {
  private readonly startedTick = tick();
  /** With a fraction of a millisecond. */
  readonly startedAt = timeAt(this.startedTick);
  /** Set once the call has ended. */
  status: Status | undefined;
  private isHalfClosed = false;
  private incomingBytes = 0;
  private retainedBytes = 0;
  private holdingListener: (() => void) | undefined;
  /** The size of a message that the call was ended for. */
  refusedBytes = 0;
  private readonly endListeners: ((status: Status) => void)[] = [];
  private readonly deadlineTimer: NodeJS.Timeout | undefined;
  private reader: Waiter<Uint8Array | undefined> | undefined;
  private peeked: Promise<Uint8Array | undefined> | undefined;
  private writers: Waiter<void>[] | undefined;
  private sleepers: Map<NodeJS.Timeout, Waiter<void>> | undefined;

  constructor(readonly call: Call) {
    const { timeoutMs } = call;
    if (timeoutMs !== undefined && timeoutMs <= MAX_TIMER_MS) {
      this.deadlineTimer = setTimeout(() => this.end(DEADLINE_EXCEEDED), Math.ceil(timeoutMs));
    }
    call.start(this);
  }

  get elapsedMs(): number {
    return tick() - this.startedTick;
  }

  get heldBytes(): number {
    return this.incomingBytes + this.retainedBytes;
  }

  /** Whether a sender waits for the caller to read. */
  get congested(): boolean {
    return (this.writers?.length ?? 0) > 0;
  }

  /** The next message, or undefined once the caller has sent its last. One at a time. */
  receive(): Promise<Uint8Array | undefined> {
    const { peeked } = this;
    this.peeked = undefined;
    if (peeked) return peeked;
    return new Promise((resolve, reject) => {
      if (this.status) return reject(CALL_ENDED);
      if (this.isHalfClosed) return resolve(undefined);
      this.reader = { resolve, reject };
      this.call.read();
    });
  }

  /** Waits for the next message without consuming it. */
  async peek(): Promise<void> {
    this.peeked ??= this.receive();
    await this.peeked;
  }

  get hasPeeked(): boolean {
    return this.peeked !== undefined && this.reader === undefined;
  }

  /** Gives a promise only when the caller must catch up before the next message. */
  send(message: Uint8Array, more = false): Promise<void> | undefined {
    if (this.status) throw CALL_ENDED;
    if (this.call.send(message, more)) return undefined;
    return new Promise((resolve, reject) => {
      this.writers ??= [];
      this.writers.push({ resolve, reject });
    });
  }

  sleep(ms: number): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.status) return reject(CALL_ENDED);
      const sleepers = this.sleepers ?? new Map();
      const until = tick() + ms;
      // A timer counts from the start of the event loop's turn, so it can be early.
      const wait = (leftMs: number): void => {
        const timer = setTimeout(
          () => {
            sleepers.delete(timer);
            const early = until - tick();
            if (early > 0) wait(early);
            else resolve();
          },
          Math.min(leftMs, MAX_TIMER_MS),
        );
        sleepers.set(timer, { resolve, reject });
      };
      this.sleepers = sleepers;
      wait(ms);
    });
  }

  /** Calls `listener` when the call ends, before the caller can learn of it; at once if it has ended. */
  whenEnded(listener: (status: Status) => void): void {
    if (this.status) listener(this.status);
    else this.endListeners.push(listener);
  }

  /** Calls `listener` now, and whenever {@link heldBytes} changes while the call is open. */
  whenHeldBytesChange(listener: () => void): void {
    this.holdingListener = listener;
    if (!this.status) listener();
  }

  end(given: Status, trailers?: Metadata): void {
    const status = this.call.refine?.(given) ?? given;
    if (this.settle(status)) this.call.end(status, trailers);
  }

  endForMemory(status: Status): void {
    this.onBroken(status, this.reader ? this.incomingBytes : 0);
  }

  endWithFault(fault: WireFault): void {
    if (this.settle(WIRE_FAULTS[fault])) this.call.endWithFault(fault);
  }

  /** Rejects when the call ends, and does nothing else. */
  waitForEnd(): Promise<never> {
    return new Promise((_resolve, reject) => this.whenEnded(() => reject(CALL_ENDED)));
  }

  /** Notes what the call keeps of the messages that it has received or made. That may end it. */
  setRetainedBytes(bytes: number): void {
    this.retainedBytes = bytes;
    if (!this.status) this.holdingListener?.();
  }

  onIncoming(bytes: number): void {
    this.incomingBytes = bytes;
    if (!this.status) this.holdingListener?.();
  }

  onMessage(message: Uint8Array | undefined): void {
    const { reader } = this;
    this.incomingBytes = 0;
    this.reader = undefined;
    reader?.resolve(message);
  }

  onHalfClose(): void {
    this.isHalfClosed = true;
    this.onMessage(undefined);
  }

  onDrain(): void {
    for (const writer of this.writers?.splice(0) ?? []) writer.resolve();
  }

  onCancel(): void {
    if (this.status) return;
    const { timeoutMs = Number.POSITIVE_INFINITY } = this.call;
    const timedOut = this.elapsedMs >= timeoutMs - Math.min(DEADLINE_SLACK_MS, timeoutMs / 2);
    this.settle(timedOut ? DEADLINE_EXCEEDED : CANCELLED);
  }

  onBroken(status: Status, messageBytes = 0): void {
    this.refusedBytes = messageBytes;
    this.end(status);
  }

  private settle(status: Status): boolean {
    if (this.status) return false;
    this.status = status;
    clearTimeout(this.deadlineTimer);
    this.reader?.reject(CALL_ENDED);
    if (this.writers) for (const writer of this.writers) writer.reject(CALL_ENDED);
    if (this.sleepers) {
      for (const [timer, sleeper] of this.sleepers) {
        clearTimeout(timer);
        sleeper.reject(CALL_ENDED);
      }
    }
    for (const listener of this.endListeners) listener(status);
    return true;
  }
}
