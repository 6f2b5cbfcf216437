// Calls over UDP. A caller that hears nothing sends its call again, and that must not count as another.
import { createHash } from "node:crypto";
import type { RemoteInfo, Socket } from "node:dgram";
import type { Limits } from "../../base/limits.js";
import { tooLarge } from "../../net/framing.js";
import { readCallHeader } from "./messages.js";
import type { OncCall } from "./onc-call.js";
import type { Here } from "./portmapper.js";
import type { BeginCall } from "./tcp-connection.js";

/** A call is forgotten, and cancelled if it is still open, once its caller has been silent for this long. */
const REMEMBERED_MS = 60_000;
/** For the replies that all ports keep together. Each has an equal share. */
const KEPT_BYTES = 32 * 1024 * 1024;
const BYTES_PER_ENTRY = 600;

interface Entry {
  readonly timer: NodeJS.Timeout;
  call?: OncCall | undefined;
  reply?: Buffer;
}

const ports = new Set<UdpPort>();

export class UdpPort {
  private readonly entries = new Map<string, Entry>();
  /** Those that have ended, oldest first, each with its size. */
  private readonly ended = new Map<string, number>();
  private endedBytes = 0;

  constructor(
    private readonly socket: Socket,
    private readonly here: Here,
    private readonly begin: BeginCall,
    private readonly limits: Limits,
  ) {
    ports.add(this);
    // A datagram that is no call, or whose workspace is gone, gets no reply.
    socket.on("error", () => {}).on("message", (message, from) => this.take(message, from).catch(() => {}));
  }

  get hasOpenCalls(): boolean {
    return this.entries.size > this.ended.size;
  }

  close(): void {
    ports.delete(this);
    for (const key of this.entries.keys()) this.forget(key);
    this.socket.close();
  }

  private async take(message: Buffer, from: RemoteInfo): Promise<void> {
    const header = readCallHeader(message, true);
    if (!header) return;
    const send = (reply: Buffer): void => this.socket.send(reply, from.port, from.address);
    const key = `${from.address} ${from.port} ${createHash("sha256").update(message).digest("base64")}`;
    const earlier = this.entries.get(key);
    if (earlier) {
      earlier.timer.refresh();
      return earlier.reply && send(earlier.reply);
    }
    const entry: Entry = { timer: setTimeout(() => this.forget(key), REMEMBERED_MS).unref() };
    this.entries.set(key, entry);
    const end = (parts?: readonly Uint8Array[]): void => {
      if (this.entries.get(key) !== entry) return;
      entry.call = undefined;
      if (parts) entry.reply = Buffer.concat(parts);
      if (entry.reply && from.port > 0) send(entry.reply);
      this.keep(key, BYTES_PER_ENTRY + (entry.reply?.length ?? 0));
    };
    const call = await this.begin(header, { transport: "udp", here: this.here, reply: end, hangUp: end }).catch(
      (error) => {
        this.forget(key);
        throw error;
      },
    );
    if (!this.ended.has(key)) entry.call = call;
    const argument = message.subarray(header.bytes.length);
    if (argument.length > this.limits.maxMessageBytes) call.refuse(tooLarge(this.limits), argument.length);
    else call.takeArgument(argument);
  }

  private keep(key: string, bytes: number): void {
    this.ended.set(key, bytes);
    this.endedBytes += bytes;
    for (const oldest of this.ended.keys()) {
      if (oldest === key || this.endedBytes <= KEPT_BYTES / ports.size) break;
      this.forget(oldest);
    }
  }

  private forget(key: string): void {
    const entry = this.entries.get(key);
    clearTimeout(entry?.timer);
    this.entries.delete(key);
    this.endedBytes -= this.ended.get(key) ?? 0;
    this.ended.delete(key);
    entry?.call?.cancel();
  }
}
