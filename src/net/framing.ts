// gRPC's messages on a byte stream: a compression flag, a four-byte length, and the bytes.

import type { Readable } from "node:stream";
import { ownStatus, StubwireError } from "../base/errors.js";
import { type Limits, overLimit } from "../base/limits.js";
import { MAX_TIMER_MS } from "../base/scheduling.js";
import { Code, type Status } from "../base/status.js";
import type { CallListener } from "../engine/protocol/call.js";
import { compress, compressionNamed, unknownEncoding } from "./compression.js";

export const PREFIX_BYTES = 5;

/** Whole messages may be read ahead up to this; then the caller is held back. */
const READ_AHEAD_BYTES = 64 * 1024;
const NO_BYTES: Buffer = Buffer.alloc(0);

/** Several messages, framed, in one buffer. */
export function frame(messages: readonly Uint8Array[], flag = 0): Buffer {
  let length = 0;
  for (const message of messages) length += PREFIX_BYTES + message.length;
  const framed = Buffer.allocUnsafe(length);
  let offset = 0;
  for (const message of messages) {
    framed[offset] = flag;
    framed.writeUInt32BE(message.length, offset + 1);
    framed.set(message, offset + PREFIX_BYTES);
    offset += PREFIX_BYTES + message.length;
  }
  return framed;
}

export function tooLarge(limits: Limits): Status {
  return new StubwireError("too_large", overLimit(limits, "maxMessageBytes", "A message is too large")).status;
}

export function tooSlow(limits: Limits): Status {
  return new StubwireError("too_slow", overLimit(limits, "maxReceiveMs", "A message takes too long to arrive")).status;
}

/** The message, or the status that refuses it. */
export async function decompress(
  bytes: Buffer,
  encoding: string | undefined,
  limits: Limits,
): Promise<Buffer | Status> {
  if (encoding === undefined || encoding === "identity")
    return ownStatus(Code.INTERNAL, "A message is compressed, but no encoding is named");
  const compression = compressionNamed(encoding);
  if (!compression) return unknownEncoding(encoding);
  try {
    return await compression.decompress(bytes, limits.maxMessageBytes);
  } catch (error) {
    return error instanceof RangeError
      ? tooLarge(limits)
      : ownStatus(Code.INTERNAL, `A message does not decompress as ${encoding}`);
  }
}

/** Cuts the bytes that it is given into messages, and hands over one for each `read`. */
export class MessageReader {
  /** The unread bytes are `head` and then `tail`, which is joined on only when a whole message needs it. */
  private head = NO_BYTES;
  private tail: Buffer[] = [];
  private length = 0;
  private wanted = false;
  private paused = false;
  private slowTimer: NodeJS.Timeout | undefined;
  ended = false;

  constructor(
    private readonly source: Pick<Readable, "pause" | "resume">,
    private readonly encoding: string | undefined,
    private readonly limits: Limits,
    private readonly listener: Pick<CallListener, "onIncoming" | "onMessage" | "onHalfClose" | "onBroken">,
  ) {}

  push(chunk: Buffer): void {
    if (this.length === 0) this.head = chunk;
    else this.tail.push(chunk);
    this.length += chunk.length;
    if (this.wanted) return this.deliver();
    this.listener.onIncoming(Math.max(0, this.length - PREFIX_BYTES));
    if (this.length > READ_AHEAD_BYTES) this.setPaused(true);
  }

  end(): void {
    this.ended = true;
    if (this.wanted) this.deliver();
  }

  read(): void {
    this.wanted = true;
    this.deliver();
  }

  /** Stops the clock on a message that is still arriving. Call it when the stream closes. */
  stop(): void {
    clearTimeout(this.slowTimer);
    this.slowTimer = undefined;
  }

  private deliver(): void {
    if (!this.has(PREFIX_BYTES)) return this.awaitMore();
    const flag = this.head[0];
    const size = this.head.readUInt32BE(1);
    if (flag !== 0 && flag !== 1) return this.refuse(ownStatus(Code.INTERNAL, "The bytes are not a gRPC message"));
    if (size > this.limits.maxMessageBytes) return this.refuse(tooLarge(this.limits), size);
    const end = PREFIX_BYTES + size;
    this.listener.onIncoming(size);
    if (!this.has(end)) return this.awaitMore();
    this.stop();
    const message = this.head.subarray(PREFIX_BYTES, end);
    this.head = end === this.head.length ? (this.tail.shift() ?? NO_BYTES) : this.head.subarray(end);
    this.length -= end;
    this.wanted = false;
    if (flag === 0) return this.listener.onMessage(message);
    decompress(message, this.encoding, this.limits).then((result) => {
      if (!Buffer.isBuffer(result)) return this.refuse(result, size);
      this.listener.onIncoming(result.length);
      this.listener.onMessage(result);
    });
  }

  /** Whether this many bytes are there; if so, they are then all in `head`. */
  private has(bytes: number): boolean {
    if (this.length < bytes) return false;
    if (this.head.length < bytes) this.head = Buffer.concat([this.head, ...this.tail.splice(0)]);
    return true;
  }

  private awaitMore(): void {
    if (!this.ended) {
      if (this.length > 0)
        this.slowTimer ??= setTimeout(
          () => this.refuse(tooSlow(this.limits)),
          Math.min(this.limits.maxReceiveMs, MAX_TIMER_MS),
        ).unref();
      return this.setPaused(false);
    }
    if (this.length > 0) return this.refuse(ownStatus(Code.INTERNAL, "The stream ended in the middle of a message"));
    this.wanted = false;
    this.listener.onHalfClose();
  }

  private refuse(status: Status, messageBytes?: number): void {
    this.wanted = false;
    this.listener.onBroken(status, messageBytes);
  }

  private setPaused(paused: boolean): void {
    if (paused === this.paused) return;
    this.paused = paused;
    if (paused) this.source.pause();
    else this.source.resume();
  }
}

const MAX_HELD_MESSAGES = 500;
const SEND_WINDOW_BYTES = 64 * 1024;

/** Frames messages onto a stream. Those that follow each other at once share one write. */
export class MessageWriter {
  private held: Uint8Array[] = [];
  private heldBytes = 0;
  /** Written, but not yet taken by the caller. */
  unsentBytes = 0;

  constructor(
    private readonly write: (bytes: Buffer, done: () => void) => void,
    private readonly onDrain: () => void,
    /** What every message is compressed with. */
    private readonly encoding?: string,
    /** Set for messages that mark their own ends, and so need no frames. */
    private readonly isBare = false,
  ) {}

  /** As `Call.send`. */
  send(plain: Uint8Array, more: boolean): boolean {
    const message = this.encoding ? compress(plain, this.encoding) : plain;
    if (message.length >= SEND_WINDOW_BYTES) return this.sendLarge(message);
    this.held.push(message);
    this.heldBytes += PREFIX_BYTES + message.length;
    const hasRoom = this.unsentBytes + this.heldBytes < SEND_WINDOW_BYTES && this.held.length < MAX_HELD_MESSAGES;
    // Behind a write that is under way, messages gather into one: a write costs far more than a small message.
    if (!hasRoom || (!more && this.unsentBytes === 0)) this.flush();
    return hasRoom;
  }

  flush(): void {
    const bytes = this.takeHeld();
    if (bytes) this.writeCounted(bytes);
  }

  /** It is not copied, so that callers who read slowly share a mock's bytes. */
  private sendLarge(message: Uint8Array): false {
    const prefix = Buffer.alloc(PREFIX_BYTES);
    prefix[0] = this.encoding ? 1 : 0;
    prefix.writeUInt32BE(message.length, 1);
    this.flush();
    if (!this.isBare) this.writeCounted(prefix);
    this.writeCounted(Buffer.from(message.buffer, message.byteOffset, message.length));
    return false;
  }

  private writeCounted(bytes: Buffer): void {
    this.unsentBytes += bytes.length;
    this.write(bytes, () => {
      this.unsentBytes -= bytes.length;
      if (this.unsentBytes > 0) return;
      this.flush();
      this.onDrain();
    });
  }

  /** The messages that wait for a write, framed, for the stream's last one. */
  takeHeld(): Buffer | undefined {
    if (this.heldBytes === 0) return undefined;
    const bytes = this.isBare ? Buffer.concat(this.held) : frame(this.held, this.encoding ? 1 : 0);
    this.held = [];
    this.heldBytes = 0;
    return bytes;
  }
}
