import { setImmediate as nextTurn } from "node:timers/promises";
import type { WorkspaceStore } from "./store.js";

interface Round {
  readonly ids: Set<string>;
  readonly versions: Promise<Map<string, number>>;
}

/**
 * Asks the database for workspaces' versions. An answer always comes from a query that began after it was asked for,
 * so it covers every write acknowledged before; all who ask while one query runs share the next.
 */
export class VersionCheck {
  private next: Round | undefined;
  private running: Promise<unknown> = Promise.resolve();

  constructor(private readonly store: WorkspaceStore) {}

  /** The map lacks a workspace that is gone. */
  check(id: string): Promise<Map<string, number>> {
    this.next ??= this.planRound();
    this.next.ids.add(id);
    return this.next.versions;
  }

  private planRound(): Round {
    const ids = new Set<string>();
    const versions = Promise.all([this.running, nextTurn()]).then(() => {
      this.next = undefined;
      return this.store.versions(ids);
    });
    this.running = versions.catch(() => {});
    return { ids, versions };
  }
}
