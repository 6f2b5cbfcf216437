import type { CallChannel } from "../calls/call-channel.js";
import type { Catalog } from "../catalog.js";
import type { Mock } from "../mocks/mock.js";
import { MockSet } from "../mocks/mock-set.js";
import type { Status } from "../status.js";
import type { Change, WorkspaceRecord } from "./store.js";

/** A workspace compiled into memory: all that a call needs, with no trip to the database. */
export class Workspace {
  mocks = new MockSet();
  readonly openCalls = new Set<CallChannel>();

  constructor(
    public record: WorkspaceRecord,
    public catalog: Catalog,
  ) {}

  get id(): string {
    return this.record.id;
  }

  get expired(): boolean {
    return Date.now() >= this.record.expiresAt;
  }

  apply(record: WorkspaceRecord, change: Change<Mock>): void {
    this.record = record;
    if (change.deleteMocks === "all") this.mocks = new MockSet();
    else for (const id of change.deleteMocks ?? []) this.mocks.delete(id);
    for (const mock of change.putMocks ?? []) this.mocks.put(mock);
  }

  endOpenCalls(status: Status): void {
    for (const call of this.openCalls) call.end(status);
  }
}
