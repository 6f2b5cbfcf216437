import type { Limits } from "../../base/limits.js";

const MAX_MESSAGES_KEPT = 1000;
/** What the log still has of a message that it has cut. */
const START_BYTES = 64 * 1024;
/** A stream keeps this many messages' worth of text, and fewer once that is more than `ROOMY_STREAM_BYTES`. */
const STREAM_WORTH = 16;
const LARGE_STREAM_WORTH = 4;
const ROOMY_STREAM_BYTES = 4 * 1024 * 1024;
/** A message that fits the limit on the wire is kept, unless its JSON is this many times the limit. */
const MAX_JSON_GROWTH = 8;

function cutTo(maxBytes: number, text: string, bytes: number): string {
  const start = Buffer.from(text.slice(0, maxBytes)).subarray(0, maxBytes).toString();
  return JSON.stringify({ $truncated: { bytes, start } });
}

/** A message as the log keeps it: its JSON text, or the start of that if it is too large. */
export interface LoggedMessage {
  readonly text: string;
  readonly isCut: boolean;
}

export function forLog(text: string, wireBytes: number, { maxLoggedMessageBytes: limit }: Limits): LoggedMessage {
  if (text.length * 3 <= limit) return { text, isCut: false };
  const bytes = Buffer.byteLength(text);
  if (bytes <= (wireBytes <= limit ? limit * MAX_JSON_GROWTH : limit)) return { text, isCut: false };
  return { text: cutTo(Math.min(limit, START_BYTES), text, bytes), isCut: true };
}

/** Stands for a message that came, and that was not read. */
export const unread = (bytes: number): LoggedMessage => ({ text: cutTo(0, "", bytes), isCut: true });

/** Keeps a payload that could not be decoded, so that the user can see what came. */
export function unreadable(bytes: Uint8Array, { maxLoggedMessageBytes }: Limits): LoggedMessage {
  const kept = Buffer.from(bytes.subarray(0, Math.floor(Math.min(maxLoggedMessageBytes, START_BYTES) * 0.75)));
  const text = JSON.stringify({ $unreadable: { bytes: bytes.length, base64: kept.toString("base64") } });
  return { text, isCut: kept.length < bytes.length };
}

export type Direction = "request" | "response";

/** A {@link MessageList}, for those who only read it. */
export type KeptMessages = Readonly<Pick<MessageList, "count" | "length" | "hasRoom" | "isTruncated" | "shortened">> & {
  readonly kept: readonly LoggedMessage[];
  readonly timesUs: readonly number[];
};

/** The first messages of one direction of a call. */
export class MessageList {
  readonly kept: LoggedMessage[] = [];
  /** Of each that is kept, from the start of the call. */
  readonly timesUs: number[] = [];
  /** With those that were not kept. */
  count = 0;
  /** Of the texts that are kept. */
  length = 0;

  constructor(private readonly limits: Limits) {}

  /** Whether another message would be kept. None is after one that was not, so that those kept are the first. */
  get hasRoom(): boolean {
    const limit = this.limits.maxLoggedMessageBytes;
    const room = Math.max(limit * LARGE_STREAM_WORTH, Math.min(limit * STREAM_WORTH, ROOMY_STREAM_BYTES));
    return this.kept.length === this.count && this.count < MAX_MESSAGES_KEPT && this.length < room;
  }

  get isTruncated(): boolean {
    return this.kept.length < this.count || this.kept.some(({ isCut }) => isCut);
  }

  /** Without a message, it only counts one. */
  add(message: LoggedMessage | undefined, clock: { readonly elapsedMs: number }): void {
    if (message && this.hasRoom) {
      this.kept.push(message);
      this.timesUs.push(Math.round(clock.elapsedMs * 1000));
      this.length += message.text.length;
    }
    this.count++;
  }

  /** Puts a message in the place of the one that stood for it, if that is still here. */
  replace(standIn: LoggedMessage, message: LoggedMessage): void {
    const index = this.kept.lastIndexOf(standIn);
    if (index < 0) return;
    this.kept[index] = message;
    this.length += message.text.length - standIn.text.length;
  }

  forgetFirst(count: number): void {
    for (const { text } of this.kept.splice(0, count)) this.length -= text.length;
    this.timesUs.splice(0, count);
    this.count -= count;
  }

  /** The same list with large messages cut, for when the log is full; undefined if it would be no smaller. */
  shortened(): MessageList | undefined {
    if (this.length <= START_BYTES) return undefined;
    const short = new MessageList({ ...this.limits, maxLoggedMessageBytes: START_BYTES });
    for (const [index, message] of this.kept.entries()) {
      const isShort = message.isCut || !short.hasRoom;
      const cut = isShort ? message : forLog(message.text, Number.POSITIVE_INFINITY, short.limits);
      short.add(cut, { elapsedMs: (this.timesUs[index] as number) / 1000 });
    }
    short.count = this.count;
    return short.length < this.length ? short : undefined;
  }
}
