import type { Catalog, SchemaFile } from "../catalog.js";
import { type ErrorReporter, StubwireError } from "../errors.js";
import { DEFAULT_WORKSPACE_ID, isWorkspaceId, newWorkspaceId } from "../ids.js";
import { enforce, type Limits, NO_LIMITS, overLimit } from "../limits.js";
import { compileMock } from "../mocks/mock.js";
import { KeyedQueue, MAX_TIMER_MS, mapInSlices, SerialQueue } from "../scheduling.js";
import type { Status } from "../status.js";
import type { DedicatedPorts } from "./dedicated-ports.js";
import { NEVER, type WorkspaceRecord, type WorkspaceStore } from "./store.js";
import { Workspace, type WorkspaceChange } from "./workspace.js";

const DEFAULT_TTL_HOURS = 24;
const SWEEP_INTERVAL_MS = 30_000;

export interface WorkspaceSettings {
  readonly name?: string | null;
  readonly ttlHours?: number;
}

export interface NewWorkspace extends WorkspaceSettings {
  readonly dedicatedPort?: boolean;
  readonly seed?: number | null;
}

export interface WorkspacesDependencies {
  readonly store: WorkspaceStore;
  readonly ports: DedicatedPorts;
  loadCatalog(files: readonly SchemaFile[]): Promise<Catalog>;
  readonly limits: Limits;
  readonly report: ErrorReporter;
  /** Called when a workspace leaves memory. */
  onRelease(workspace: Workspace): void;
}

function workspaceGone(): StubwireError {
  return new StubwireError(
    "workspace_not_found",
    "No workspace has this workspace-id: it is mistyped, has expired or was deleted. " +
      "Create one with POST /api/v1/workspaces",
  );
}

/** The life of workspaces: creation, loading on first use, changes and expiry. */
export class Workspaces {
  private readonly loaded = new Map<string, Workspace>();
  private readonly expiryTimers = new Map<string, NodeJS.Timeout>();
  /** Loads and changes of one workspace take turns. */
  private readonly turns = new KeyedQueue();
  private readonly sweeps = new SerialQueue();
  private readonly sweepTimer = setInterval(() => this.sweep(), SWEEP_INTERVAL_MS).unref();
  hasDefault = false;

  constructor(private readonly deps: WorkspacesDependencies) {}

  async create({ name = null, ttlHours, dedicatedPort, seed = null }: NewWorkspace): Promise<WorkspaceRecord> {
    const { store, ports, limits } = this.deps;
    const createdAt = Date.now();
    const expiresAt = createdAt + this.lifeMs(ttlHours ?? Math.min(DEFAULT_TTL_HOURS, limits.maxTtlHours));
    let record: WorkspaceRecord = { id: newWorkspaceId(), name, createdAt, expiresAt, version: 0, seed, port: null };
    async function save(port: number | null): Promise<boolean> {
      record = { ...record, port };
      const outcome = await store.create(record, limits.maxWorkspaces);
      if (outcome !== "full") return outcome === "created";
      throw new StubwireError("limit_exceeded", overLimit(limits, "maxWorkspaces", "That is one workspace too many"));
    }
    await (dedicatedPort ? ports.assign(record.id, save) : save(null));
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
      port: null,
    };
    await this.deps.store.create(record, Number.POSITIVE_INFINITY);
    this.hasDefault = true;
  }

  /** The workspace as of its latest acknowledged change. Throws if there is none. */
  get(id: string): Workspace | Promise<Workspace> {
    const workspace = this.loaded.get(id);
    return workspace && !workspace.expired ? workspace : this.turns.run(id, () => this.load(id));
  }

  /** Plans a change from the workspace as it is, stores it, and only then lets calls see it. */
  change<C extends WorkspaceChange>(id: string, plan: (workspace: Workspace) => C | Promise<C>): Promise<C> {
    return this.turns.run(id, async () => {
      const workspace = await this.load(id);
      const change = await plan(workspace);
      if (id === DEFAULT_WORKSPACE_ID && change.settings?.expiresAt !== undefined) {
        throw new StubwireError(
          "conflict",
          "The workspace default comes from files: it does not expire, and cannot be deleted",
        );
      }
      const record = { ...workspace.record, ...change.settings, version: workspace.record.version + 1 };
      if (!(await this.deps.store.commit(record, change))) throw workspaceGone();
      workspace.apply(record, change);
      if (change.settings) this.hold(workspace);
      if (change.settings && record.port !== null) await this.deps.ports.sync();
      return change;
    });
  }

  async update(id: string, { name, ttlHours }: WorkspaceSettings): Promise<WorkspaceRecord> {
    const settings = {
      ...(name !== undefined && { name }),
      ...(ttlHours !== undefined && { expiresAt: Date.now() + this.lifeMs(ttlHours) }),
    };
    const { record } = await this.change(id, (workspace) => ({ settings, record: workspace.record }));
    return { ...record, ...settings };
  }

  async delete(id: string): Promise<void> {
    await this.change(id, () => ({ settings: { expiresAt: 0 } }));
  }

  /** Frees the space of expired workspaces. Never rejects. */
  sweep(): Promise<void> {
    return this.sweeps.run(() => this.deps.store.sweep()).catch((error) => this.deps.report(error, "sweeping"));
  }

  endOpenCalls(status: Status): void {
    for (const workspace of this.loaded.values()) workspace.endOpenCalls(status);
  }

  async close(): Promise<void> {
    clearInterval(this.sweepTimer);
    for (const timer of this.expiryTimers.values()) clearTimeout(timer);
    await this.sweeps.run(() => {});
  }

  private lifeMs(ttlHours: number): number {
    enforce(this.deps.limits, "maxTtlHours", ttlHours, "ttl_hours is", { pointer: "/ttl_hours" });
    return Math.ceil(ttlHours * 3_600_000);
  }

  private async load(id: string): Promise<Workspace> {
    const held = this.loaded.get(id);
    if (held && !held.expired) return held;
    const stored =
      isWorkspaceId(id) || (id === DEFAULT_WORKSPACE_ID && this.hasDefault)
        ? await this.deps.store.load(id)
        : undefined;
    if (!stored) throw workspaceGone();
    const workspace = new Workspace(stored.record, await this.deps.loadCatalog(stored.schemaFiles));
    await mapInSlices(stored.mocks, (mock) => workspace.mocks.put(compileMock(mock, workspace.catalog, NO_LIMITS)));
    this.hold(workspace);
    return workspace;
  }

  /** Keeps a workspace in memory until it expires, then ends its calls. */
  private hold(workspace: Workspace): void {
    const { id } = workspace;
    clearTimeout(this.expiryTimers.get(id));
    if (workspace.expired) {
      this.loaded.delete(id);
      this.expiryTimers.delete(id);
      workspace.endOpenCalls(workspaceGone().status);
      this.deps.onRelease(workspace);
      if (this.sweeps.idle) this.sweep();
      return;
    }
    this.loaded.set(id, workspace);
    const waitMs = Math.min(workspace.record.expiresAt - Date.now(), MAX_TIMER_MS);
    this.expiryTimers.set(id, setTimeout(() => this.hold(workspace), waitMs).unref());
  }
}
