import type { Json } from "../../base/json.js";
import { Roster } from "../../base/roster.js";
import { mapInSlices, Pacer } from "../../base/scheduling.js";
import type { Status } from "../../base/status.js";
import { TimeShare } from "../../base/time-share.js";
import type { Mock } from "../mocks/mock.js";
import { MockMemory } from "../mocks/mock-memory.js";
import { MockSet } from "../mocks/mock-set.js";
import type { CallChannel } from "../protocol/call-channel.js";
import type { CallKind } from "../protocol/call-kind.js";
import type { Catalog } from "../protocol/catalog.js";
import type { Reply } from "../replies/reply.js";
import type { ReplyTarget } from "../replies/steps/step.js";
import type { Change, WorkspaceRecord } from "./store.js";

/** What decides a workspace's answers. */
export interface Contents {
  readonly catalog: Catalog;
  readonly mocks: MockSet;
}

export interface WorkspaceChange extends Pick<Change, "settings" | "schema" | "deleteMocks"> {
  readonly putMocks?: readonly Mock[];
  /** The whole result, for a change that cannot be applied mock by mock. */
  readonly rebuilt?: Contents;
}

/** An open call that is in the log, as the control API and other calls' effects can reach it. */
export interface ReachableCall {
  readonly requestId: string;
  readonly method: string;
  readonly replyTarget: ReplyTarget;
  /** False while it may yet turn out a miss. */
  readonly takesSends: boolean;
  /** Those that it has kept for a send's `where`. */
  keptRequests(): Promise<Json[]>;
  /** It goes out behind what the caller has yet to read. */
  inject(reply: Reply): void;
}

export interface OpenCall {
  readonly channel: CallChannel;
  /** Reflection has none. */
  readonly exchange: ReachableCall | undefined;
}

const EDITS_AT_ONCE = 1000;
const EMPTY_WORKSPACE_BYTES = 4096;

function memoryBytesOf({ catalog, mocks }: Contents): number {
  return EMPTY_WORKSPACE_BYTES + catalog.memoryBytes + mocks.memory.bytes;
}

/** A workspace compiled into memory: all that a call needs, with no trip to the database. */
export class Workspace {
  mocks = new MockSet();
  readonly openCalls = new Roster<OpenCall>();
  /** Control requests that wait on it. */
  readonly watchers = new Set<AbortController>();
  /** What its open calls hold. */
  bufferedBytes = 0;
  isHalfChanged = false;
  usedAt = Date.now();
  readonly timeShare = new TimeShare();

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

  /** Unary for a method that nothing describes yet. */
  kindOf(method: string): CallKind {
    return this.catalog.codec(method).kind ?? this.mocks.kindOf(method) ?? "unary";
  }

  /** An estimate. */
  get memoryBytes(): number {
    return memoryBytesOf(this);
  }

  memoryBytesAfter({ rebuilt, putMocks = [], deleteMocks }: WorkspaceChange): number {
    if (rebuilt) return memoryBytesOf(rebuilt);
    const kept = deleteMocks === "all" ? new MockSet() : this.mocks;
    const added = new MockMemory(kept.memory);
    let bytes = memoryBytesOf({ catalog: this.catalog, mocks: kept });
    for (const mock of putMocks) bytes += added.add(mock) - (kept.get(mock.id)?.memoryBytes ?? 0);
    return bytes;
  }

  /** The scenarios that a change takes the last mock from. One that comes back later starts afresh. */
  scenariosEndedBy({ deleteMocks = [], putMocks = [] }: WorkspaceChange): string[] {
    if (deleteMocks === "all") return [];
    const leaving = [...deleteMocks, ...putMocks.map(({ id }) => id)].flatMap((id) => this.mocks.get(id) ?? []);
    const ended = new Set(leaving.flatMap(({ spec }) => spec.scenario?.name ?? []));
    if (ended.size === 0) return [];
    const gone = new Set(leaving);
    for (const mock of [...this.mocks.all(), ...putMocks])
      if (!gone.has(mock)) ended.delete(mock.spec.scenario?.name ?? "");
    return [...ended];
  }

  /** Its own calls see all of a change or none. A long one is cut into slices, between which other workspaces run. */
  async apply(record: WorkspaceRecord, { rebuilt, deleteMocks = [], putMocks = [] }: WorkspaceChange): Promise<void> {
    this.record = record;
    if (rebuilt) {
      this.catalog = rebuilt.catalog;
      this.mocks = rebuilt.mocks;
      return;
    }
    if (deleteMocks === "all") this.mocks = new MockSet();
    const edits = [...(deleteMocks === "all" ? [] : deleteMocks), ...putMocks];
    const edit = (each: string | Mock): void =>
      typeof each === "string" ? this.mocks.delete(each) : this.mocks.put(each);
    if (edits.length <= EDITS_AT_ONCE) return edits.forEach(edit);
    this.isHalfChanged = true;
    const editing = mapInSlices(edits, edit, new Pacer(true)).then(() => {
      this.isHalfChanged = false;
    });
    this.timeShare.waitFor(editing);
    await editing;
  }

  openCall(requestId: string): OpenCall | undefined {
    return this.openCalls.items().find(({ exchange }) => exchange?.requestId === requestId);
  }

  endOpenCalls(status: Status): void {
    for (const { channel } of this.openCalls.items()) channel.end(status);
    for (const watcher of this.watchers) watcher.abort();
  }
}
