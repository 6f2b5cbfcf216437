import { setTimeout as sleep } from "node:timers/promises";
import { type ErrorReporter, StubwireError } from "../../base/errors.js";
import { DEFAULT_WORKSPACE_ID, isWorkspaceId, newWorkspaceId } from "../../base/ids.js";
import { enforce, overLimit } from "../../base/limits.js";
import type { Room } from "../../base/memory.js";
import { SerialQueue } from "../../base/scheduling.js";
import type { Status } from "../../base/status.js";
import type { Mock } from "../mocks/mock.js";
import type { Upstreams } from "../protocol/upstream.js";
import type { DedicatedPorts } from "./dedicated-ports.js";
import type { Peers } from "./peers.js";
import { hasOwnPort, NEVER, NO_PORTS, type OwnPorts, type PortKey, type WorkspaceRecord } from "./store.js";
import type { Workspace, WorkspaceChange } from "./workspace.js";
import { type CacheDependencies, WorkspaceCache, workspaceGone } from "./workspace-cache.js";

const DEFAULT_TTL_HOURS = 24;
const SWEEP_INTERVAL_MS = 10_000;
const MAX_COMMIT_ATTEMPTS = 50;

export interface WorkspaceSettings {
  readonly name?: string | null;
  readonly ttlHours?: number;
  readonly checksRequests?: boolean;
}

export interface NewWorkspace extends WorkspaceSettings {
  /** The ports that it is to have to itself. */
  readonly ports?: readonly PortKey[];
  readonly seed?: number | null;
}

export interface WorkspacesDependencies extends CacheDependencies {
  readonly ports: Pick<DedicatedPorts, "assign" | "sync">;
  readonly peers: Peers;
  readonly upstreams: Pick<Upstreams, "checkAllowed">;
  readonly report: ErrorReporter;
}

/** The life of workspaces: creation, changes and deletion. */
export class Workspaces {
  readonly cache: WorkspaceCache;
  private readonly sweeps = new SerialQueue();
  private readonly sweepTimer = setInterval(() => this.sweep(), SWEEP_INTERVAL_MS).unref();
  hasDefault = false;

  constructor(private readonly deps: WorkspacesDependencies) {
    const onRelease = (workspace: Workspace): void => {
      deps.onRelease(workspace);
      if (workspace.expired) this.sweep();
    };
    this.cache = new WorkspaceCache({ ...deps, onRelease });
    deps.peers.answer("settings", async ({ id, hasPort }: { id: string; hasPort: boolean }) => {
      await this.cache.refresh(id);
      if (hasPort) await deps.ports.sync();
    });
    deps.peers.onReconnect(() => deps.ports.sync());
  }

  async create(settings: NewWorkspace): Promise<WorkspaceRecord> {
    const { name = null, ttlHours, ports: keys = [], seed = null, checksRequests = false } = settings;
    const { store, ports, limits } = this.deps;
    const createdAt = Date.now();
    const expiresAt = createdAt + this.lifeMs(ttlHours ?? Math.min(DEFAULT_TTL_HOURS, limits.maxTtlHours));
    let record: WorkspaceRecord = {
      id: newWorkspaceId(),
      name,
      createdAt,
      expiresAt,
      version: 0,
      seed,
      checksRequests,
      ...NO_PORTS,
    };
    async function save(own: OwnPorts): Promise<boolean> {
      record = { ...record, ...own };
      const outcome = await store.create(record, limits.maxWorkspaces);
      if (outcome !== "full") return outcome === "created";
      throw new StubwireError("limit_exceeded", overLimit(limits, "maxWorkspaces", "That is one workspace too many"));
    }
    await (keys.length > 0 ? ports.assign(record.id, keys, save) : save(NO_PORTS));
    if (keys.length > 0) await this.announce(record);
    return record;
  }

  /** Makes the workspace `default` exist. Without this, one left in the database by an earlier run stays hidden. */
  async openDefault(): Promise<void> {
    const record = {
      id: DEFAULT_WORKSPACE_ID,
      name: null,
      createdAt: Date.now(),
      expiresAt: NEVER,
      version: 0,
      seed: null,
      checksRequests: false,
      ...NO_PORTS,
    };
    await this.deps.store.create(record, Number.POSITIVE_INFINITY);
    this.hasDefault = true;
  }

  /** The workspace as of its latest acknowledged change. Throws if there is none. */
  get(id: string): Workspace | Promise<Workspace> {
    if (!this.cache.held.has(id)) this.checkId(id);
    return this.cache.get(id);
  }

  /** In order of id. */
  async list(afterId: string, limit: number): Promise<WorkspaceRecord[]> {
    return this.deps.store.list(afterId, limit, this.hasDefault ? undefined : DEFAULT_WORKSPACE_ID);
  }

  /**
   * Plans a change from the workspace as it is, stores it, and only then lets calls see it. If another server gets
   * in first, it is planned again.
   */
  async change<C extends WorkspaceChange>(
    id: string,
    plan: (workspace: Workspace, room: Room) => C | Promise<C>,
  ): Promise<C & { record: WorkspaceRecord }> {
    this.checkId(id);
    for (let attempt = 1; attempt <= MAX_COMMIT_ATTEMPTS; attempt++) {
      const room = this.cache.room.reserve(id);
      const done = await this.cache
        .inTurn(id, async (workspace) => this.commit(workspace, await plan(workspace, room)))
        .finally(room.release);
      if (done?.settings)
        await Promise.all([this.announce(done.record), hasOwnPort(done.record) && this.deps.ports.sync()]);
      if (done) return done;
      await sleep(Math.random() * attempt);
    }
    throw new StubwireError("unavailable", "Other servers keep changing the workspace; try again");
  }

  async update(id: string, { name, ttlHours, checksRequests }: WorkspaceSettings): Promise<WorkspaceRecord> {
    const settings = {
      ...(name !== undefined && { name }),
      ...(checksRequests !== undefined && { checksRequests }),
      ...(ttlHours !== undefined && { expiresAt: Date.now() + this.lifeMs(ttlHours) }),
    };
    return (await this.change(id, () => ({ settings }))).record;
  }

  async delete(id: string): Promise<void> {
    await this.change(id, () => ({ settings: { expiresAt: 0 } }));
  }

  /** Frees the space of expired workspaces, unless that is under way. */
  sweep(): void {
    if (this.sweeps.idle)
      this.sweeps.run(() => this.deps.store.sweep()).catch((error) => this.deps.report(error, "sweeping"));
  }

  endOpenCalls(status: Status): void {
    for (const workspace of this.cache.held.values()) workspace.endOpenCalls(status);
  }

  async close(): Promise<void> {
    clearInterval(this.sweepTimer);
    this.cache.close();
    await this.sweeps.run(() => {});
  }

  private async commit<C extends WorkspaceChange>(
    workspace: Workspace,
    change: C,
  ): Promise<(C & { record: WorkspaceRecord }) | undefined> {
    if (workspace.id === DEFAULT_WORKSPACE_ID && change.settings?.expiresAt !== undefined) {
      throw new StubwireError(
        "conflict",
        "The workspace default comes from files: it does not expire, and cannot be deleted",
      );
    }
    for (const { replies } of change.putMocks ?? [])
      if (replies.upstream !== undefined) this.deps.upstreams.checkAllowed(replies.upstream);
    this.cache.room.resize(workspace, workspace.memoryBytesAfter(change));
    const record = { ...workspace.record, ...change.settings, version: workspace.record.version + 1 };
    const { putMocks = [], deleteMocks } = change;
    const isNew = ({ id }: Mock): boolean => deleteMocks === "all" || !workspace.mocks.get(id);
    const isStored = await this.deps.store.commit(record, {
      ...change,
      deleteScenarios: workspace.scenariosEndedBy(change),
      addMocks: putMocks.filter(isNew),
      replaceMocks: putMocks.filter((mock) => !isNew(mock)),
    });
    if (!isStored) return undefined;
    await workspace.apply(record, change);
    if (change.settings) this.cache.hold(workspace);
    return { ...change, record };
  }

  /** Lets the other servers open or close its port, and end its calls, before the write is acknowledged. */
  private async announce(record: WorkspaceRecord): Promise<void> {
    await this.deps.peers.ask("settings", { id: record.id, hasPort: hasOwnPort(record) });
  }

  private checkId(id: string): void {
    if (!isWorkspaceId(id) && !(id === DEFAULT_WORKSPACE_ID && this.hasDefault)) throw workspaceGone();
  }

  private lifeMs(ttlHours: number): number {
    enforce(this.deps.limits, "maxTtlHours", ttlHours, "ttl_hours is", { pointer: "/ttl_hours" });
    return Math.ceil(ttlHours * 3_600_000);
  }
}
