import { EventEmitter } from "node:events";
import type { LogFilter, StoredEntry } from "../engine/log/call-log.js";
import type { Peers } from "../engine/workspaces/peers.js";
import { Line, lineFilter, linesOf, oldestFirst } from "./log-lines.js";
import type { Written } from "./log-writes.js";

/** A line of the log, as it travels between replicas. */
type Row = string;

interface Logged {
  readonly workspaceId: string;
  readonly rows: Row[];
}

const RENEW_MS = 10_000;
const LEASE_MS = 3 * RENEW_MS;
/** While another replica is slow to take rows, only the newest wait for it. */
const MAX_LENGTH_WAITING = 4 * 1024 * 1024;

/** Hands what is written to the log to those who follow it, here and on other replicas. */
export class LogFollowers {
  private readonly local = new EventEmitter().setMaxListeners(0);
  /** Workspaces that are followed elsewhere, each until a time. */
  private readonly leases = new Map<string, number>();
  private readonly waiting = new Map<string, Row[]>();
  private readonly renewal = setInterval(() => this.renew(), RENEW_MS).unref();

  constructor(private readonly peers: Peers) {
    peers.answer("follow", ({ ids }: { ids: string[] }) => this.grant(ids));
    peers.answer("followed", () => this.renew());
    peers.answer("logged", ({ workspaceId, rows }: Logged) => {
      this.local.emit(
        workspaceId,
        rows.map((row) => new Line(Buffer.from(row))),
      );
    });
    peers.onReconnect(() => Promise.all([peers.ask("followed", {}), this.renew()]));
  }

  async follow(
    workspaceId: string,
    filter: LogFilter,
    listener: (entries: readonly StoredEntry[]) => void,
  ): Promise<() => void> {
    const onRows = (lines: readonly Line[]): void => {
      const wanted = lines.filter(lineFilter(filter));
      if (wanted.length > 0) listener(wanted);
    };
    await this.peers.ask("follow", { ids: [workspaceId] });
    this.local.on(workspaceId, onRows);
    return () => this.local.off(workspaceId, onRows);
  }

  isFollowed(workspaceId: string): boolean {
    return this.local.listenerCount(workspaceId) > 0 || this.leases.has(workspaceId);
  }

  tell({ workspaceId, batches }: Written): void {
    if (!this.isFollowed(workspaceId)) return;
    const lines = batches.flatMap(({ entries, whole = entries }) => linesOf(whole)).sort(oldestFirst);
    this.local.emit(workspaceId, lines);
    if (this.leases.has(workspaceId))
      this.relay(
        workspaceId,
        lines.map(({ bytes }) => bytes.toString()),
      );
  }

  close(): void {
    clearInterval(this.renewal);
  }

  /** One message at a time for each workspace, so that rows arrive in order. */
  private async relay(workspaceId: string, rows: Row[]): Promise<void> {
    const earlier = this.waiting.get(workspaceId);
    this.waiting.set(workspaceId, earlier ? newest(earlier.concat(rows)) : rows);
    if (earlier) return;
    for (let next = rows; next.length > 0; next = this.waiting.get(workspaceId) ?? []) {
      this.waiting.set(workspaceId, []);
      await this.peers.ask("logged", { workspaceId, rows: next });
    }
    this.waiting.delete(workspaceId);
  }

  private grant(ids: readonly string[]): void {
    for (const id of ids) this.leases.set(id, Date.now() + LEASE_MS);
  }

  private async renew(): Promise<void> {
    for (const [id, until] of this.leases) if (until < Date.now()) this.leases.delete(id);
    const ids = this.local.eventNames();
    if (ids.length > 0) await this.peers.ask("follow", { ids });
  }
}

function newest(rows: Row[]): Row[] {
  let length = 0;
  const lastToGo = rows.findLastIndex((row) => {
    const isOver = length > MAX_LENGTH_WAITING;
    length += row.length;
    return isOver;
  });
  return rows.slice(lastToGo + 1);
}
