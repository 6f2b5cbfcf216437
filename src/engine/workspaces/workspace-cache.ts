import { StubwireError } from "../../base/errors.js";
import { type Limits, NO_LIMITS } from "../../base/limits.js";
import type { Room } from "../../base/memory.js";
import { KeyedQueue, MAX_TIMER_MS, mapInSlices, Pacer } from "../../base/scheduling.js";
import { compileMock } from "../mocks/mock.js";
import { MockMemory } from "../mocks/mock-memory.js";
import { MockSet } from "../mocks/mock-set.js";
import type { Catalog } from "../protocol/catalog.js";
import { NO_SCHEMA } from "../protocol/schema.js";
import { CacheRoom } from "./cache-room.js";
import type { StoredWorkspace, WorkspaceStore } from "./store.js";
import { VersionCheck } from "./version-check.js";
import { Workspace, type WorkspaceChange } from "./workspace.js";

export interface CacheDependencies {
  readonly store: WorkspaceStore;
  readonly limits: Limits;
  /** Has the protocols that workspaces get. */
  readonly emptyCatalog: Catalog;
  /** Called when a workspace leaves memory, whether it has ended or is only idle. */
  onRelease(workspace: Workspace): void;
}

const TENDING_INTERVAL_MS = 2000;
/** What a mock takes between being read from the store and being compiled. */
export const storedMockBytes = (mocks: number, textBytes: number): number => 300 * mocks + 2 * textBytes;

export function workspaceGone(): StubwireError {
  return new StubwireError(
    "workspace_not_found",
    "No workspace has this workspace-id: it is mistyped, has expired or was deleted. Create one with POST /api/v1/workspaces",
  );
}

/** Compiled workspaces: loaded on first use, kept as current as the store, and let go when they end or sit idle. */
export class WorkspaceCache {
  readonly held = new Map<string, Workspace>();
  readonly room: CacheRoom;
  private readonly expiryTimers = new Map<string, NodeJS.Timeout>();
  /** Loads and changes of one workspace take turns. */
  private readonly turns = new KeyedQueue();
  private readonly versions: VersionCheck;
  private readonly tendingTimer = setInterval(() => this.tend(), TENDING_INTERVAL_MS).unref();

  constructor(private readonly deps: CacheDependencies) {
    this.versions = new VersionCheck(deps.store);
    this.room = new CacheRoom(deps.limits, {
      held: this.held,
      isIdle: (workspace) => this.isIdle(workspace),
      isChanging: ({ id }) => this.turns.isBusy(id),
      evict: (workspace, { status }) => {
        workspace.endOpenCalls(status);
        this.release(workspace);
      },
    });
  }

  /** Estimated. */
  get memoryBytes(): number {
    let bytes = 0;
    for (const workspace of this.held.values()) bytes += workspace.memoryBytes;
    return bytes;
  }

  /** The workspace as of the latest change that any server acknowledged. Throws if there is none. */
  get(id: string): Workspace | Promise<Workspace> {
    const workspace = this.held.get(id);
    if (!workspace || workspace.expired || workspace.isHalfChanged) return this.inTurn(id, (current) => current);
    workspace.usedAt = Date.now();
    if (!this.deps.store.isShared) return workspace;
    return this.versions.check(id).then((versions) => {
      const version = versions.get(id) ?? Number.POSITIVE_INFINITY;
      // It may have ended, or left memory, while the database was asked.
      const isCurrent = (): boolean =>
        this.held.get(id) === workspace && workspace.record.version >= version && !workspace.isHalfChanged;
      return isCurrent() ? workspace : this.turns.run(id, () => (isCurrent() ? workspace : this.load(id)));
    });
  }

  /** Runs `work` on the current workspace, with no other load or change of it under way in this process. */
  inTurn<T>(id: string, work: (workspace: Workspace) => T | Promise<T>): Promise<T> {
    return this.turns.run(id, async () => {
      const workspace = this.held.get(id);
      return work(workspace && !workspace.expired && !this.deps.store.isShared ? workspace : await this.load(id));
    });
  }

  /** Catches up with what another server did to a workspace, if it is held here. Never rejects. */
  async refresh(id: string): Promise<void> {
    if (this.held.has(id)) await this.inTurn(id, () => {}).catch(() => {});
  }

  /** Keeps a workspace until it expires, and ends it if it has. */
  hold(workspace: Workspace): void {
    const { id } = workspace;
    if (workspace.expired) return this.end(workspace);
    this.held.set(id, workspace);
    clearTimeout(this.expiryTimers.get(id));
    const onExpiry = async (): Promise<void> => {
      // Another server may have given it more time.
      if (this.deps.store.isShared) await this.refresh(id);
      if (this.held.get(id) === workspace) this.hold(workspace);
    };
    this.expiryTimers.set(
      id,
      setTimeout(onExpiry, Math.min(workspace.record.expiresAt - Date.now(), MAX_TIMER_MS)).unref(),
    );
  }

  close(): void {
    clearInterval(this.tendingTimer);
    for (const timer of this.expiryTimers.values()) clearTimeout(timer);
  }

  private load(id: string): Promise<Workspace> {
    const room = this.room.reserve(id);
    return this.loadWithin(id, room).finally(room.release);
  }

  private async loadWithin(id: string, room: Room): Promise<Workspace> {
    const held = this.held.get(id);
    const stored = await this.deps.store.load(id, held?.record.version ?? -1, (mocks, bytes) =>
      room.take(storedMockBytes(mocks, bytes)),
    );
    if (!stored) {
      if (held) this.end(held);
      throw workspaceGone();
    }
    if (held?.record.version === stored.record.version) return held;
    const change = await this.compile(stored, held, room);
    const workspace = held ?? new Workspace(stored.record, change.rebuilt?.catalog as Catalog);
    this.room.resize(workspace, workspace.memoryBytesAfter(change));
    await workspace.apply(stored.record, change);
    this.hold(workspace);
    return workspace;
  }

  private async compile(
    { schema, mocks, mockIds }: StoredWorkspace,
    held: Workspace | undefined,
    room: Room,
  ): Promise<WorkspaceChange> {
    const catalog =
      held && !schema ? held.catalog : await this.deps.emptyCatalog.withSchema(schema ?? NO_SCHEMA, [], room);
    const rebuilt = held && !schema ? undefined : { catalog, mocks: new MockSet() };
    const memory = new MockMemory(held?.mocks.memory);
    const putMocks = await mapInSlices(
      mocks,
      (record) => {
        const mock = compileMock(record, catalog, NO_LIMITS);
        room.take(memory.add(mock) - storedMockBytes(1, mock.bytes));
        rebuilt?.mocks.put(mock);
        return mock;
      },
      new Pacer(true),
    );
    if (rebuilt) return { rebuilt };
    const isDeleted = (id: string): boolean => !mockIds?.has(id);
    return { putMocks, deleteMocks: mockIds && Array.from(held?.mocks.all() ?? [], ({ id }) => id).filter(isDeleted) };
  }

  private tend(): void {
    const idleSince = Date.now() - this.deps.limits.maxIdleMs;
    for (const workspace of this.held.values()) {
      if (this.isIdle(workspace)) {
        if (workspace.usedAt < idleSince) this.release(workspace);
      } else if (this.deps.store.isShared) {
        // Open calls must end even if word of their workspace's deletion never comes.
        Promise.resolve(this.get(workspace.id)).catch(() => {});
      }
    }
  }

  private isIdle({ id, openCalls, watchers }: Workspace): boolean {
    return openCalls.size === 0 && watchers.size === 0 && !this.turns.isBusy(id);
  }

  private end(workspace: Workspace): void {
    workspace.record = { ...workspace.record, expiresAt: 0 };
    workspace.endOpenCalls(workspaceGone().status);
    this.release(workspace);
  }

  private release(workspace: Workspace): void {
    clearTimeout(this.expiryTimers.get(workspace.id));
    this.expiryTimers.delete(workspace.id);
    this.held.delete(workspace.id);
    this.deps.onRelease(workspace);
  }
}
