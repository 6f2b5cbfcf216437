import type { MockRecord } from "../mocks/mock.js";

export interface WorkspaceRecord {
  readonly id: string;
  readonly name: string | null;
  readonly createdAt: number;
  readonly expiresAt: number;
  /** Goes up by one with each change. */
  readonly version: number;
}

/** One atomic write to a workspace. Its parts apply in the order listed. */
export interface Change<M extends MockRecord = MockRecord> {
  readonly settings?: Partial<Pick<WorkspaceRecord, "name" | "expiresAt">>;
  readonly deleteMocks?: readonly string[] | "all";
  readonly putMocks?: readonly M[];
}

export interface StoredWorkspace {
  readonly record: WorkspaceRecord;
  readonly mocks: readonly MockRecord[];
}

/** Where workspaces are kept. A write that has resolved is on disk. */
export interface WorkspaceStore {
  /** False when `maxWorkspaces` are alive already. */
  create(record: WorkspaceRecord, maxWorkspaces: number): Promise<boolean>;
  /** Undefined for a workspace that is unknown or has expired. */
  load(id: string): Promise<StoredWorkspace | undefined>;
  /** Writes `record` with the change that led to it. False when the stored version is not the one just before. */
  commit(record: WorkspaceRecord, change: Change): Promise<boolean>;
  /** Frees the space of expired workspaces. */
  sweep(): Promise<void>;
}
