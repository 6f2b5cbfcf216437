import { ownStatus } from "../../base/errors.js";
import { type Limits, overLimit } from "../../base/limits.js";
import { heapBytesOf } from "../../base/memory.js";
import { Code } from "../../base/status.js";
import type { CallChannel } from "../protocol/call-channel.js";
import type { Workspace } from "../workspaces/workspace.js";

/** What an open call takes beside its messages: its stream, timers and log record. */
const CALL_BYTES = 8 * 1024;
/** Calls below this number in a workspace are not worth counting. */
const FREE_CALLS = 32;

/** What the open calls of all workspaces hold. When that is too much, the workspace that holds most gives way. */
export class CallMemory {
  private total = 0;

  constructor(
    private readonly limits: Limits,
    private readonly workspaces: () => Iterable<Workspace>,
  ) {}

  /** Counts a call until it ends. */
  track(channel: CallChannel, workspace: Workspace): void {
    let counted = 0;
    const base = workspace.openCalls.size > FREE_CALLS ? CALL_BYTES + 2 * heapBytesOf(channel.call.metadata) : 0;
    const count = (bytes: number): void => {
      workspace.bufferedBytes += bytes - counted;
      this.total += bytes - counted;
      const hasGrown = bytes > counted;
      counted = bytes;
      if (hasGrown && this.total > this.limits.maxBufferedBytes) this.makeRoom(channel, workspace);
    };
    channel.whenEnded(() => count(0));
    // Keep the closure an argument. V8 allocates one that is assigned straight to a property in the old generation,
    // where it keeps the whole call alive until a full collection.
    channel.whenHeldBytesChange(() => count(base + channel.heldBytes));
  }

  private makeRoom(growing: CallChannel, own: Workspace): void {
    const subject = "Open calls hold too much memory, and this workspace's hold the most";
    const status = ownStatus(Code.RESOURCE_EXHAUSTED, overLimit(this.limits, "maxBufferedBytes", subject));
    let heaviest = own;
    for (const other of this.workspaces()) if (other.bufferedBytes > heaviest.bufferedBytes) heaviest = other;
    if (heaviest === own) return growing.endForMemory(status);
    const calls = heaviest.openCalls.items().map(({ channel }) => channel);
    for (const channel of calls.sort((left, right) => right.heldBytes - left.heldBytes)) {
      channel.endForMemory(status);
      if (this.total <= this.limits.maxBufferedBytes) return;
      if (heaviest.bufferedBytes <= own.bufferedBytes) break;
    }
    this.makeRoom(growing, own);
  }
}
