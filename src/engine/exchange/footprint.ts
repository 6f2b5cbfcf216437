import type { CallLogger } from "../log/call-logger.js";
import type { CallChannel } from "../protocol/call-channel.js";
import type { Reply } from "../replies/reply.js";

/** What each held message but the first costs beyond its bytes. */
const MESSAGE_OVERHEAD_BYTES = 200;
const UNSENT_OVERHEAD_BYTES = 1000;

/** Adds up the memory that one call holds, and tells its channel, which may end the call for it. */
export class Footprint {
  private messages = 0;
  /** Of the messages that the call holds. */
  wireBytes = 0;
  private heapBytes = 0;
  private replyBytes = 0;
  private unsentBytes = 0;

  constructor(
    private readonly channel: CallChannel,
    private readonly logger: CallLogger,
  ) {}

  addMessage(wireBytes: number): void {
    this.messages++;
    this.wireBytes += wireBytes;
  }

  /** A held message has been decoded; or, with a negative number, its JSON let go. */
  addJson(heapBytes: number): void {
    this.heapBytes += heapBytes;
  }

  removeMessage(wireBytes: number, heapBytes: number): void {
    this.messages--;
    this.wireBytes -= wireBytes;
    this.heapBytes -= heapBytes;
  }

  /** Counts a reply that was made for this call, until the next one takes its place. */
  holdReply(reply: Reply): void {
    this.replyBytes = reply.reduce((sum, { response }) => sum + 2 * (response?.text.length ?? 0), 0);
    this.report();
  }

  /** Counts a message whose sender did not wait for the caller to read. */
  holdUnsent(bytes: number, drained: Promise<void>): void {
    const change = (by: number): void => {
      this.unsentBytes += by * (bytes + UNSENT_OVERHEAD_BYTES);
      this.report();
    };
    drained.then(
      () => change(-1),
      () => {},
    );
    change(1);
  }

  /** Call it after a run of changes, and after the record has grown. */
  report(): void {
    const overheadBytes = Math.max(0, this.messages - 1) * MESSAGE_OVERHEAD_BYTES + this.unsentBytes;
    const decodedBytes = this.heapBytes + this.logger.heldBytes;
    this.channel.setRetainedBytes(Math.max(this.wireBytes, decodedBytes, this.replyBytes) + overheadBytes);
  }
}
