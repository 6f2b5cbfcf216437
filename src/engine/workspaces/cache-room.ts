import { StubwireError } from "../../base/errors.js";
import { enforce, type Limits, overLimit, ROOM_FOR_WORKSPACES } from "../../base/limits.js";
import type { Room } from "../../base/memory.js";
import type { Workspace } from "./workspace.js";

export interface Reservation extends Room {
  release(): void;
}

/** The workspaces in memory, as the one who makes room sees them. */
export interface Tenants {
  readonly held: ReadonlyMap<string, Workspace>;
  isIdle(workspace: Workspace): boolean;
  /** Whether a load or a change of it is under way. */
  isChanging(workspace: Workspace): boolean;
  /** Lets it go, and ends its open calls with this. */
  evict(workspace: Workspace, reason: StubwireError): void;
}

interface Work {
  readonly id: string;
  bytes: number;
  isRefused: boolean;
}

const CHECK_EVERY_BYTES = 256 * 1024;
/** Unloading one of these frees little, so they go last, and never for a large one's sake while they are in use. */
const SMALL_BYTES = 4 * 1024 * 1024;
const RECENT_MS = 10_000;

/** Keeps compiled workspaces within their limit. Idle ones go first; after those, the heaviest gives way. */
export class CacheRoom {
  private readonly underWay = new Set<Work>();

  constructor(
    private readonly limits: Limits,
    private readonly tenants: Tenants,
  ) {}

  /**
   * Counts a body, a load or a change while it grows. What it will replace is still there, so together they may pass
   * the limit, if the process has the memory.
   */
  reserve(id: string): Reservation {
    const work: Work = { id, bytes: 0, isRefused: false };
    const ceiling = Math.max(this.limits.maxCachedBytes, ROOM_FOR_WORKSPACES);
    let unchecked = 0;
    return {
      take: (bytes) => {
        if (work.isRefused) throw this.refusal();
        work.bytes += bytes;
        unchecked += bytes;
        if (unchecked < CHECK_EVERY_BYTES) return;
        unchecked = 0;
        this.underWay.add(work);
        this.fit(id, ceiling, this.weights(this.underWay));
      },
      release: () => {
        work.isRefused = true;
        this.underWay.delete(work);
      },
    };
  }

  /** Makes room for a workspace to have this size; throws if it cannot. */
  resize(workspace: Workspace, bytes: number): void {
    const { id, memoryBytes } = workspace;
    if (this.tenants.held.has(id) && bytes <= memoryBytes) return;
    let total = bytes;
    for (const other of this.tenants.held.values()) if (other.id !== id) total += other.memoryBytes;
    if (total > this.limits.maxCachedBytes) this.fit(id, this.limits.maxCachedBytes, this.weights([]).set(id, bytes));
  }

  private weights(works: Iterable<Work>): Map<string, number> {
    const weights = new Map(Array.from(this.tenants.held.values(), ({ id, memoryBytes }) => [id, memoryBytes]));
    for (const { id, bytes } of works) weights.set(id, (weights.get(id) ?? 0) + bytes);
    return weights;
  }

  private fit(id: string, room: number, weights: ReadonlyMap<string, number>): void {
    const { tenants } = this;
    let excess = [...weights.values()].reduce((sum, bytes) => sum + bytes, -room);
    if (excess <= 0) return;
    const own = weights.get(id) ?? 0;
    if (own > room)
      enforce(this.limits, "maxCachedBytes", own, "Compiled, the workspace would take about", { code: "too_large" });
    const isSmall = ({ memoryBytes }: Workspace): number => Number(memoryBytes < SMALL_BYTES);
    const isSpared = (each: Workspace): boolean =>
      own >= SMALL_BYTES && each.memoryBytes < SMALL_BYTES && Date.now() - each.usedAt < RECENT_MS;
    const idle = [...tenants.held.values()].filter((each) => each.id !== id && tenants.isIdle(each) && !isSpared(each));
    for (const workspace of idle.sort((left, right) => isSmall(left) - isSmall(right) || left.usedAt - right.usedAt)) {
      tenants.evict(workspace, this.refusal());
      excess -= workspace.memoryBytes;
      if (excess <= 0) return;
    }
    for (const [other, bytes] of [...weights].sort((left, right) => right[1] - left[1])) {
      if (bytes <= own) break;
      excess -= this.takeBackFrom(other);
      if (excess <= 0) return;
    }
    // A heavier one that is in the middle of a change gives way at the next request for room.
    if (own >= SMALL_BYTES || excess > 4 * SMALL_BYTES) throw this.refusal();
  }

  /** Gives the bytes that this frees. */
  private takeBackFrom(id: string): number {
    let freed = 0;
    for (const work of this.underWay) {
      if (work.id !== id) continue;
      work.isRefused = true;
      this.underWay.delete(work);
      freed += work.bytes;
    }
    const workspace = this.tenants.held.get(id);
    if (freed > 0 || !workspace || this.tenants.isChanging(workspace)) return freed;
    this.tenants.evict(workspace, this.refusal());
    return workspace.memoryBytes;
  }

  private refusal(): StubwireError {
    const subject = "The workspaces in use take too much memory, and this one takes the most";
    return new StubwireError("limit_exceeded", overLimit(this.limits, "maxCachedBytes", subject));
  }
}
