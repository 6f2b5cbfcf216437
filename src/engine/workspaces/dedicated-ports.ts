import { type ErrorReporter, StubwireError } from "../../base/errors.js";
import { enforce, type Limits } from "../../base/limits.js";
import { MAX_TIMER_MS, SerialQueue } from "../../base/scheduling.js";
import { NO_PORTS, type OwnPorts, type PortKey, type WorkspaceStore } from "./store.js";

export interface PortListener {
  /** Listens on a port, 0 for any, and gives its number. Rejects if it is busy. A new one is no workspace's yet. */
  open(port: number, workspaceId: string, key: PortKey, isNew: boolean): Promise<number>;
  close(port: number): void;
}

export interface PortRange {
  readonly first: number;
  readonly last: number;
}

const ownerOf = (workspaceId: string, key: PortKey): string => `${key} of ${workspaceId}`;

const RETRY_MS = 5000;
const ANY_PORT_ATTEMPTS = 20;

/** Keeps the ports that this process listens on in step with those that the store gives to living workspaces. */
export class DedicatedPorts {
  private readonly owners = new Map<number, string>();
  private readonly turns = new SerialQueue();
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(
    private readonly listener: PortListener,
    private readonly range: PortRange | undefined,
    private readonly store: WorkspaceStore,
    private readonly limits: Limits,
    private readonly report: ErrorReporter,
  ) {}

  /** Finds free ports and listens on them. `save` stores the workspace with them, or gives false if one was taken meanwhile. */
  assign(workspaceId: string, keys: readonly PortKey[], save: (ports: OwnPorts) => Promise<boolean>): Promise<void> {
    return this.turns.run(async () => {
      const taken = await this.reconcile();
      const count = taken.size + keys.length;
      enforce(this.limits, "maxDedicatedPorts", count, "The server would have", { code: "limit_exceeded" });
      const opened = new Map<PortKey, number>();
      const closeOpened = (): void => {
        for (const port of opened.values()) this.listener.close(port);
        opened.clear();
      };
      try {
        for (const candidate of this.candidates(taken)) {
          const key = keys[opened.size] as PortKey;
          const port = await this.listener.open(candidate, workspaceId, key, true).catch(() => undefined);
          if (port === undefined || opened.set(key, port).size < keys.length) continue;
          if (await save({ ...NO_PORTS, ...Object.fromEntries(opened) })) {
            for (const [each, number] of opened) this.owners.set(number, ownerOf(workspaceId, each));
            opened.clear();
            return void this.sync();
          }
          closeOpened();
        }
      } finally {
        closeOpened();
      }
      throw new StubwireError(
        "limit_exceeded",
        "No port is free to dedicate; widen --workspace-ports, or delete a workspace",
      );
    });
  }

  /** Opens and closes ports as the store says. Never rejects: what fails is tried again. */
  async sync(): Promise<void> {
    try {
      await this.turns.run(() => this.reconcile());
    } catch (error) {
      this.report(error, "opening dedicated ports");
      this.syncIn(RETRY_MS);
    }
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.turns.run(() => clearTimeout(this.timer));
  }

  private *candidates(taken: ReadonlyMap<number, string>): Iterable<number> {
    if (!this.range) return yield* Array<number>(ANY_PORT_ATTEMPTS).fill(0);
    for (let port = this.range.first; port <= this.range.last; port++) if (!taken.has(port)) yield port;
  }

  private async reconcile(): Promise<Map<number, string>> {
    if (this.stopped) return new Map();
    const leases = await this.store.portLeases();
    const wanted = new Map(leases.map(({ port, id, key }) => [port, ownerOf(id, key)]));
    for (const [port, owner] of this.owners) {
      if (wanted.get(port) === owner) continue;
      this.listener.close(port);
      this.owners.delete(port);
    }
    let waitMs = leases.reduce(
      (soonest, { expiresAt }) => Math.min(soonest, expiresAt - Date.now()),
      this.store.isShared ? RETRY_MS : MAX_TIMER_MS,
    );
    for (const { port, id, key } of leases) {
      if (this.owners.has(port)) continue;
      try {
        this.owners.set(await this.listener.open(port, id, key, false), ownerOf(id, key));
      } catch (error) {
        this.report(error, "opening a dedicated port");
        waitMs = Math.min(waitMs, RETRY_MS);
      }
    }
    this.syncIn(waitMs);
    return wanted;
  }

  private syncIn(ms: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.sync(), Math.max(ms, 1)).unref();
  }
}
