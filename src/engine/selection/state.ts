import type { RecordStep, RecordStore } from "../data/record-store.js";

export interface MockCounters {
  /** Calls answered. */
  calls: number;
  /** Calls answered since the mock was last replaced. */
  uses: number;
  /** Times its probability was tried. */
  draws: number;
}

/** The part of a workspace's counters and scenario states that was asked for. Changes to it are saved. */
export interface State {
  readonly counters: Map<string, MockCounters>;
  /** Scenarios that are not here are in the state `start`. */
  readonly scenarios: Map<string, string>;
  /** Read as it is asked for. */
  readonly records: RecordStore;
}

export type Counts = Omit<State, "records">;

export interface StateNeeds {
  readonly mockIds: readonly string[];
  readonly scenarios: readonly string[];
  /** Sync the change to disk. A call's changes survive a killed process without that, and cannot wait for it. */
  readonly durable?: boolean;
}

export const NO_NEEDS: StateNeeds = { mockIds: [], scenarios: [] };

/** State lives in the database alone, which keeps it exact across concurrent calls, restarts and replicas. */
export interface StateStore {
  /** Runs `work` with nobody else changing the workspace's state, and resolves once its changes are saved. */
  update<T>(workspaceId: string, needs: StateNeeds, work: (state: State) => T | Promise<T>): Promise<T>;
  /** The same for a long job on its data, which must be safe to stop after any step. */
  inSteps<T>(workspaceId: string, job: (step: RecordStep) => Promise<T>): Promise<T>;
  read(workspaceId: string, needs: StateNeeds): Promise<Counts>;
  /** Sets every counter to zero and every scenario to its start. */
  reset(workspaceId: string): Promise<void>;
}
