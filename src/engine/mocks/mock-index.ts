import type { Budget } from "../../base/budget.js";
import type { Json } from "../../base/json.js";
import type { Candidates } from "./candidates.js";
import { type FieldPath, type IndexKeys, indexKeysOf, valueAt } from "./index-keys.js";
import { compareRank, type Mock, reads } from "./mock.js";
import { type Accepts, Shelf } from "./shelf.js";

/** Most values have one mock, which then needs no shelf. */
type Entry = Mock | Shelf;

interface Column extends FieldPath {
  readonly byValue: Map<Json | undefined, Entry>;
}

const entryFor = (column: Column, request: Json): Entry | undefined => column.byValue.get(valueAt(column, request));

const tableKeyOf = ({ equalities }: IndexKeys): string => equalities.reduce((all, { key }) => `${all}/${key}`, "");

/**
 * The mocks of one method. Those that test the same fields for equality form a table with a column for each field,
 * so a call costs one look-up for each column, however many mocks there are. The index only narrows: the matcher
 * always has the last word.
 */
export class MockIndex implements Candidates {
  readonly all = new Set<Mock>();
  private readonly unindexed = new Shelf();
  private readonly tables = new Map<string, Column[]>();

  private requestReaders = 0;
  private historyReaders = 0;
  private proxies = 0;
  private generators = 0;

  get generates(): boolean {
    return this.generators > 0;
  }

  get hasProxy(): boolean {
    return this.proxies > 0;
  }

  get hasOnlyProxies(): boolean {
    return this.proxies === this.all.size;
  }

  get readsRequests(): boolean {
    return this.requestReaders > 0;
  }

  get readsHistory(): boolean {
    return this.historyReaders > 0;
  }

  add(mock: Mock): void {
    this.all.add(mock);
    this.count(mock, 1);
    const keys = indexKeysOf(mock);
    if (keys.equalities.length === 0) return this.unindexed.add(mock, keys);
    const tableKey = tableKeyOf(keys);
    let columns = this.tables.get(tableKey);
    if (!columns) {
      columns = keys.equalities.map(({ key, steps }) => ({ key, steps, byValue: new Map() }));
      this.tables.set(tableKey, columns);
    }
    for (const [i, { value }] of keys.equalities.entries()) {
      const { byValue } = columns[i] as Column;
      const entry = byValue.get(value);
      const shelf = entry && asShelf(entry);
      shelf?.add(mock, keys);
      byValue.set(value, shelf ?? mock);
    }
  }

  remove(mock: Mock): void {
    this.all.delete(mock);
    this.count(mock, -1);
    const keys = indexKeysOf(mock);
    if (keys.equalities.length === 0) return this.unindexed.remove(mock, keys);
    const columns = this.tables.get(tableKeyOf(keys)) as Column[];
    for (const [i, { value }] of keys.equalities.entries()) {
      const { byValue } = columns[i] as Column;
      const entry = byValue.get(value);
      if (entry instanceof Shelf && entry.size > 1) entry.remove(mock, keys);
      else byValue.delete(value);
    }
    if (columns[0]?.byValue.size === 0) this.tables.delete(tableKeyOf(keys));
  }

  private count(mock: Mock, step: 1 | -1): void {
    if (mock.replies.upstream !== undefined) this.proxies += step;
    if (mock.replies.isGenerated) this.generators += step;
    if (reads(mock, "readsRequest")) this.requestReaders += step;
    if (reads(mock, "readsHistory")) this.historyReaders += step;
  }

  best(requests: readonly Json[], budget: Budget, accepts: Accepts): Mock | undefined {
    let best: Mock | undefined;
    const searched = requests.length > 1 ? new Set<Entry>() : undefined;
    for (const columns of this.tables.values()) {
      budget.spend(requests.length * columns.length);
      for (const request of requests) {
        const entry = smallestEntry(columns, request);
        if (!entry || searched?.has(entry)) continue;
        searched?.add(entry);
        if (entry instanceof Shelf) best = entry.best(requests, budget, best, accepts);
        else if ((!best || compareRank(entry, best) > 0) && accepts(entry)) best = entry;
      }
    }
    return this.unindexed.best(requests, budget, best, accepts);
  }

  /** Mocks worth comparing with a request that missed: all of a few, else those that share a value with it. */
  *nearby(request: Json): Iterable<Mock> {
    if (this.all.size <= MAX_COMPARED_IN_FULL) return yield* this.all;
    const sampleOf = (entry: Entry | undefined, size: number): Iterable<Mock> =>
      entry instanceof Shelf ? entry.sample(request, size) : entry ? [entry] : [];
    for (const columns of this.tables.values()) {
      for (const column of columns) yield* sampleOf(entryFor(column, request), SAMPLE_SIZE);
    }
    yield* sampleOf(this.unindexed, MAX_COMPARED_IN_FULL);
    for (const [column] of this.tables.values()) {
      let taken = 0;
      for (const entry of column?.byValue.values() ?? []) {
        yield* sampleOf(entry, 1);
        if (++taken === SAMPLE_SIZE) break;
      }
    }
  }
}

const MAX_COMPARED_IN_FULL = 64;
const SAMPLE_SIZE = 3;

function asShelf(entry: Entry): Shelf {
  if (entry instanceof Shelf) return entry;
  const shelf = new Shelf();
  shelf.add(entry, indexKeysOf(entry));
  return shelf;
}

const sizeOf = (entry: Entry): number => (entry instanceof Shelf ? entry.size : 1);

function smallestEntry(columns: readonly Column[], request: Json): Entry | undefined {
  let smallest: Entry | undefined;
  for (const column of columns) {
    const entry = entryFor(column, request);
    if (!entry) return undefined;
    if (!smallest || sizeOf(entry) < sizeOf(smallest)) smallest = entry;
  }
  return smallest;
}
