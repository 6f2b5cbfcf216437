import type { Budget } from "../../base/budget.js";
import type { Json } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import { compareText } from "../../base/text-order.js";
import type { TimeShare } from "../../base/time-share.js";
import { parseStoredJson } from "../../text/parse-json.js";
import { checkKey, isCollectionName, problemWithKey, recordText } from "./record-checks.js";
import type { KeyRange, RecordChange, RecordStore } from "./record-store.js";

const STEPS_PER_QUERY = 2000;
const STEPS_PER_ROW = 100;
const STEPS_PER_WRITE = 500;
const ROWS_AT_ONCE = 1000;

const stepsFor = (text: string): number => STEPS_PER_ROW + (text.length >> 1);

/** Thrown by a `peek` at what has not been read yet. {@link DataDraft.evaluate} reads it, and starts again. */
class NotRead {
  constructor(readonly read: () => Promise<unknown>) {}
}

/** What a draft has read of one collection, and what it would change there. */
class Known {
  /** Undefined for a record that is known to be absent. */
  readonly stored = new Map<string, Json | undefined>();
  readonly changed = new Map<string, Json | undefined>();
  /** Set once the whole collection has been read. */
  storedKeys: readonly string[] | undefined;
  storedCount: number | undefined;
  lastNumber: number | undefined;

  hasRead(key: string): boolean {
    return this.storedKeys !== undefined || this.stored.has(key);
  }
}

/**
 * A workspace's data as one call sees it: what is stored, under the call's own changes. Nothing is written before
 * {@link commit}, and all that is read is paid for.
 */
export class DataDraft {
  private readonly known = new Map<string, Known>();
  private storedNames: readonly string[] | undefined;
  private readonly writes = new Map<string, RecordChange>();

  constructor(
    private readonly store: RecordStore,
    private readonly limits: Limits,
    readonly budget: Budget,
    private readonly timeShare: Pick<TimeShare, "runNow">,
  ) {}

  /** Runs work that cannot wait, as an expression cannot, again and again until it finds all that it peeks at. */
  async evaluate<T>(work: () => T): Promise<T> {
    for (;;) {
      try {
        return this.timeShare.runNow(work);
      } catch (error) {
        if (!(error instanceof NotRead)) throw error;
        await error.read();
      }
    }
  }

  /** Do not change what it gives. */
  peek(collection: string, key: string): Json | undefined {
    const known = this.of(collection);
    if (known.changed.has(key)) return known.changed.get(key);
    if (!known.hasRead(key)) throw new NotRead(() => this.readRecord(collection, key));
    return known.stored.get(key);
  }

  /** In order. It reads the whole collection. */
  peekKeys(collection: string): readonly string[] {
    const { storedKeys, changed } = this.of(collection);
    if (!storedKeys) throw new NotRead(() => this.readAll(collection));
    this.budget.spend(storedKeys.length * (changed.size > 0 ? 20 : 1));
    if (changed.size === 0) return storedKeys;
    const added = [...changed.keys()].filter((key) => changed.get(key) !== undefined);
    return [...storedKeys.filter((key) => !changed.has(key)), ...added].sort(compareText);
  }

  peekCount(collection: string): number {
    const known = this.of(collection);
    if (known.storedCount === undefined) throw new NotRead(() => this.readTotals(collection));
    let count = known.storedCount;
    for (const [key, value] of known.changed) {
      if (!known.hasRead(key)) throw new NotRead(() => this.readRecord(collection, key));
      count += Number(value !== undefined) - Number(known.stored.get(key) !== undefined);
    }
    return count;
  }

  /** Of the collections that have records, in order. */
  peekNames(): readonly string[] {
    if (!this.storedNames) throw new NotRead(() => this.readNames());
    const names = new Set([...this.storedNames, ...this.known.keys()]);
    this.budget.spend(names.size * STEPS_PER_ROW);
    return [...names].filter((name) => this.peekCount(name) > 0).sort(compareText);
  }

  get(collection: string, key: string): Promise<Json | undefined> {
    return this.evaluate(() => this.peek(collection, key));
  }

  /** As stored, without this draft's changes. Only an empty page is the end. */
  async page(collection: string, range: KeyRange): Promise<{ key: string; value: Json; bytes: number }[]> {
    this.budget.spend(STEPS_PER_QUERY);
    const rows = await this.store.page(collection, range);
    for (const { text } of rows) this.budget.spend(stepsFor(text));
    return rows.map(({ key, text }) => ({ key, value: parseStoredJson(text), bytes: Buffer.byteLength(text) }));
  }

  /** As stored, without this draft's changes. */
  async keys(collection: string, range: KeyRange): Promise<string[]> {
    this.budget.spend(STEPS_PER_QUERY);
    const keys = await this.store.keys(collection, range);
    this.budget.spend(keys.length * STEPS_PER_ROW);
    return keys;
  }

  /** As stored, without this draft's changes. */
  countIn(collection: string, folder: string): Promise<number> {
    this.budget.spend(STEPS_PER_QUERY);
    return this.store.countIn(collection, folder);
  }

  /** A number that the collection has not given out before, `step` above the last. */
  async nextNumber(collection: string, step = 1): Promise<number> {
    const known = this.of(collection);
    known.lastNumber = (known.lastNumber ?? (await this.store.collection(collection)).lastNumber) + step;
    return known.lastNumber;
  }

  put(collection: string, key: string, value: Json): RecordChange {
    const text = recordText(value, this.limits);
    this.budget.spend(stepsFor(text));
    return this.change({ collection, key, text }, value);
  }

  delete(collection: string, key: string): RecordChange {
    return this.change({ collection, key, text: undefined }, undefined);
  }

  /** In the order in which they were last made. */
  get changes(): RecordChange[] {
    return [...this.writes.values()];
  }

  /** Throws what {@link commit} would. */
  checkRoom(): Promise<void> {
    return this.store.checkRoom(this.changes, this.limits);
  }

  async commit(): Promise<void> {
    if (this.writes.size === 0) return;
    await this.store.write(this.changes, this.limits);
    for (const [name, { lastNumber }] of this.known) if (lastNumber) await this.store.note(name, { lastNumber });
  }

  private change(change: RecordChange, value: Json | undefined): RecordChange {
    const { collection, key } = change;
    this.budget.spend(STEPS_PER_WRITE);
    this.of(collection).changed.set(checkKey(key), value);
    const id = `${collection}/${key}`;
    this.writes.delete(id);
    this.writes.set(id, change);
    return change;
  }

  private of(collection: string): Known {
    let known = this.known.get(collection);
    if (!known) {
      known = new Known();
      // The database could not even be asked for some such names.
      if (!isCollectionName(collection)) Object.assign(known, { storedKeys: [], storedCount: 0 });
      this.known.set(collection, known);
    }
    return known;
  }

  private async readRecord(collection: string, key: string): Promise<void> {
    this.budget.spend(STEPS_PER_QUERY);
    const text = problemWithKey(key) ? undefined : await this.store.get(collection, key);
    if (text !== undefined) this.budget.spend(stepsFor(text));
    this.of(collection).stored.set(key, text === undefined ? undefined : parseStoredJson(text));
  }

  private async readAll(collection: string): Promise<void> {
    const known = this.of(collection);
    const keys: string[] = [];
    for (;;) {
      const rows = await this.page(collection, { after: keys.at(-1), limit: ROWS_AT_ONCE });
      if (rows.length === 0) break;
      for (const { key, value } of rows) {
        keys.push(key);
        known.stored.set(key, value);
      }
    }
    known.storedKeys = keys;
    known.storedCount = keys.length;
  }

  private async readTotals(collection: string): Promise<void> {
    this.budget.spend(STEPS_PER_QUERY);
    this.of(collection).storedCount = (await this.store.collection(collection)).records;
  }

  private async readNames(): Promise<void> {
    this.budget.spend(STEPS_PER_QUERY);
    const collections = await this.store.collections();
    for (const { name, records } of collections) this.of(name).storedCount = records;
    this.storedNames = collections.map(({ name }) => name);
  }
}
