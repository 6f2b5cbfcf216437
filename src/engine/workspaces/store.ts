import type { MockRecord } from "../mocks/mock.js";
import type { Schema } from "../protocol/schema.js";

/** The expiry of a workspace that has none. */
export const NEVER = Number.MAX_SAFE_INTEGER;

export interface WorkspaceRecord {
  readonly id: string;
  readonly name: string | null;
  readonly createdAt: number;
  readonly expiresAt: number;
  /** Makes chance repeatable. */
  readonly seed: number | null;
  /** Whether it refuses requests that break their schema's rules. */
  readonly checksRequests: boolean;
  /** Its dedicated port. */
  readonly port: number | null;
  /** Its port for ONC RPC. */
  readonly oncPort: number | null;
  /** Goes up by one with each change. */
  readonly version: number;
}

/** One atomic write to a workspace. Its parts apply in the order listed. */
export interface Change {
  readonly settings?: Partial<Pick<WorkspaceRecord, "name" | "expiresAt" | "seed" | "checksRequests">>;
  /** Replaces the whole schema. */
  readonly schema?: Schema;
  readonly deleteMocks?: readonly string[] | "all";
  /** Scenarios that no mock will name any more. Deleting all mocks deletes all scenarios. */
  readonly deleteScenarios?: readonly string[];
  readonly addMocks: readonly MockRecord[];
  readonly replaceMocks: readonly MockRecord[];
}

/** A workspace, or what has changed in it since some version. */
export interface StoredWorkspace {
  readonly record: WorkspaceRecord;
  /** Undefined if it has not changed. When it is here, so are all the mocks. */
  readonly schema: Schema | undefined;
  /** New or changed, oldest first. They can be gone through once. */
  readonly mocks: Iterable<MockRecord>;
  /** The ids of all the mocks, if some were deleted. */
  readonly mockIds: ReadonlySet<string> | undefined;
}

/** The kinds of port that a workspace can have to itself. */
export const PORT_KEYS = ["port", "oncPort"] as const;
export type PortKey = (typeof PORT_KEYS)[number];
export type OwnPorts = Pick<WorkspaceRecord, PortKey>;

export const NO_PORTS: OwnPorts = { port: null, oncPort: null };

export const hasOwnPort = (record: OwnPorts): boolean => PORT_KEYS.some((key) => record[key] !== null);

export interface PortLease {
  readonly id: string;
  readonly key: PortKey;
  readonly port: number;
  readonly expiresAt: number;
}

/** Where workspaces are kept. A write that has resolved is on disk. */
export interface WorkspaceStore {
  /** Whether other servers write to it too. */
  readonly isShared: boolean;
  /** `full` when `maxWorkspaces` are alive already; `taken` when its id or port is. */
  create(record: WorkspaceRecord, maxWorkspaces: number): Promise<"created" | "full" | "taken">;
  /** The ports of living workspaces. */
  portLeases(): Promise<PortLease[]>;
  /** Undefined for a workspace that is unknown or has expired. `onMocks` hears of mocks before they are read. */
  load(
    id: string,
    sinceVersion: number,
    onMocks: (count: number, bytes: number) => void,
  ): Promise<StoredWorkspace | undefined>;
  versions(ids: Iterable<string>): Promise<Map<string, number>>;
  /** Living workspaces, in order of id. */
  list(afterId: string, limit: number, exceptId?: string): Promise<WorkspaceRecord[]>;
  /** Writes `record` with the change that led to it. False when the stored version is not the one just before. */
  commit(record: WorkspaceRecord, change: Change): Promise<boolean>;
  /** Frees the space of expired workspaces. */
  sweep(): Promise<void>;
}
