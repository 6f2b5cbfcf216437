// What a workspace started with, which a reset can put back.
import type { Room } from "../../base/memory.js";
import type { StoredRecord } from "../data/record-store.js";
import type { MockRecord } from "../mocks/mock.js";

export type StartingMock = Pick<MockRecord, "kind" | "spec" | "bytes">;

export interface Baseline {
  /** Oldest first. */
  mocks(room: Room): Promise<readonly StartingMock[]>;
  /** Into the workspace, whose data has been cleared. */
  putData(): Promise<void>;
}

/** Some records of one collection. */
export interface RecordPage {
  readonly collection: string;
  readonly lastNumber: number;
  readonly records: readonly StoredRecord[];
}

/** Keeps the baselines of workspaces that were made from others, for as long as they live. */
export interface BaselineStore {
  saveMocks(workspaceId: string, mocks: readonly StartingMock[]): Promise<void>;
  saveRecords(workspaceId: string, pages: AsyncIterable<RecordPage>): Promise<void>;
  /** None for a workspace that has no baseline. */
  readMocks(workspaceId: string, room: Room): Promise<StartingMock[]>;
  readRecords(workspaceId: string): AsyncIterable<RecordPage>;
}
