import type { Limits } from "../limits.js";

// A stream's log keeps its first messages: this many, within this multiple of the limit for one message.
const MAX_MESSAGES_KEPT = 1000;
const MESSAGES_WORTH_OF_BYTES = 16;

/** The messages of one direction of a call, as the log keeps them. */
export class MessageList {
  readonly texts: string[] = [];
  /** With those that were not kept. */
  count = 0;
  truncated = false;
  private length = 0;

  constructor(private readonly limits: Limits) {}

  /** Whether another message would be kept. */
  get hasRoom(): boolean {
    return (
      this.texts.length < MAX_MESSAGES_KEPT && this.length < this.limits.maxLoggedMessageBytes * MESSAGES_WORTH_OF_BYTES
    );
  }

  add(text: string): void {
    this.keep(this.hasRoom ? this.cut(text) : undefined);
  }

  /** Keeps a payload that could not be decoded, so that the user can see what came. */
  addUnreadable(bytes: Uint8Array): void {
    const kept = Buffer.from(bytes.subarray(0, Math.floor(this.limits.maxLoggedMessageBytes * 0.75)));
    this.truncated ||= kept.length < bytes.length;
    const text = JSON.stringify({ $unreadable: { bytes: bytes.length, base64: kept.toString("base64") } });
    this.keep(this.hasRoom ? text : undefined);
  }

  /** The members of a log entry that hold these messages. */
  toText(key: "request" | "response", isStream: boolean): string {
    if (!isStream) return `"${key}":${this.texts[0] ?? "null"}`;
    return `"${key}s":[${this.texts.join()}],"${key}_count":${this.count}`;
  }

  private keep(text: string | undefined): void {
    this.count++;
    if (text === undefined) {
      this.truncated = true;
      return;
    }
    this.texts.push(text);
    this.length += text.length;
  }

  private cut(text: string): string {
    const maxBytes = this.limits.maxLoggedMessageBytes;
    if (text.length * 3 <= maxBytes) return text;
    const bytes = Buffer.byteLength(text);
    if (bytes <= maxBytes) return text;
    this.truncated = true;
    const start = Buffer.from(text.slice(0, maxBytes)).subarray(0, maxBytes).toString();
    return JSON.stringify({ $truncated: { bytes, start } });
  }
}
