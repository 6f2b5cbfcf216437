import type { Budget } from "../../base/budget.js";
import type { Json } from "../../base/json.js";
import { All, type Condition, Equals, type FieldStep, Fields, OnBytes, readField } from "../conditions/condition.js";
import type { Candidates } from "./candidates.js";
import { compareRank, type Mock, reads } from "./mock.js";

/** Mocks from the lowest rank to the highest, so that the usual addition, a newer mock, is an append. */
class RankedList {
  private sorted = true;

  constructor(private readonly items: Mock[] = []) {}

  get size(): number {
    return this.items.length;
  }

  get mocks(): readonly Mock[] {
    if (!this.sorted) this.items.sort(compareRank);
    this.sorted = true;
    return this.items;
  }

  add(mock: Mock): void {
    const last = this.items.at(-1);
    if (last && compareRank(mock, last) < 0) this.sorted = false;
    this.items.push(mock);
  }

  remove(mock: Mock): void {
    this.items.splice(this.items.lastIndexOf(mock), 1);
  }
}

/** A field that a mock needs to equal a string, number, boolean or null. */
interface Equality {
  readonly key: string;
  readonly steps: readonly FieldStep[];
  readonly value: Json;
}

function equalitiesOf(condition: Condition | undefined, steps: readonly FieldStep[] = []): Equality[] {
  if (condition instanceof Fields) {
    return condition.fields.flatMap(({ name, zero, condition }) => equalitiesOf(condition, [...steps, { name, zero }]));
  }
  if (condition instanceof OnBytes) return equalitiesOf(condition.inner, steps);
  if (condition instanceof All) return condition.conditions.flatMap((each) => equalitiesOf(each, steps));
  if (!(condition instanceof Equals)) return [];
  const value = condition.expected;
  if (value === undefined || (typeof value === "object" && value !== null)) return [];
  return [{ key: JSON.stringify(steps.map((step) => step.name)), steps, value }];
}

// A few fields narrow the choice enough, and bound what a wide mock costs to index.
const MAX_INDEXED_FIELDS = 8;

function indexedEqualities(mock: Mock): Equality[] {
  return equalitiesOf(mock.matcher.indexable)
    .slice(0, MAX_INDEXED_FIELDS)
    .sort((left, right) => (left.key < right.key ? -1 : 1));
}

interface Column {
  readonly steps: readonly FieldStep[];
  readonly byValue: Map<Json | undefined, RankedList>;
}

function listFor(column: Column, request: Json): RankedList | undefined {
  let value: Json | undefined = request;
  for (const step of column.steps) value = readField(value, step);
  return column.byValue.get(value);
}

/**
 * The mocks of one method. Those that test the same fields for equality form a table with a column for each field,
 * so a call costs one look-up for each column, however many mocks there are. The index only narrows: the matcher
 * always has the last word.
 */
export class MockIndex implements Candidates {
  readonly all = new Set<Mock>();
  private readonly unindexed = new RankedList();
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
    const equalities = indexedEqualities(mock);
    if (equalities.length === 0) return this.unindexed.add(mock);
    const tableKey = equalities.map(({ key }) => key).join();
    const columns = this.tables.get(tableKey) ?? equalities.map(({ steps }): Column => ({ steps, byValue: new Map() }));
    this.tables.set(tableKey, columns);
    equalities.forEach(({ value }, i) => {
      const { byValue } = columns[i] as Column;
      const list = byValue.get(value);
      if (list) list.add(mock);
      else byValue.set(value, new RankedList([mock]));
    });
  }

  remove(mock: Mock): void {
    this.all.delete(mock);
    this.count(mock, -1);
    const equalities = indexedEqualities(mock);
    if (equalities.length === 0) return this.unindexed.remove(mock);
    const tableKey = equalities.map(({ key }) => key).join();
    const columns = this.tables.get(tableKey) as Column[];
    equalities.forEach(({ value }, i) => {
      const { byValue } = columns[i] as Column;
      const list = byValue.get(value) as RankedList;
      list.remove(mock);
      if (list.size === 0) byValue.delete(value);
    });
    if (columns[0]?.byValue.size === 0) this.tables.delete(tableKey);
  }

  private count(mock: Mock, step: 1 | -1): void {
    if (mock.replies.upstream !== undefined) this.proxies += step;
    if (mock.replies.isGenerated) this.generators += step;
    if (reads(mock, "readsRequest")) this.requestReaders += step;
    if (reads(mock, "readsHistory")) this.historyReaders += step;
  }

  best(requests: readonly Json[], budget: Budget, accepts: (mock: Mock) => boolean): Mock | undefined {
    let best: Mock | undefined;
    const searched = requests.length > 1 ? new Set<RankedList>() : undefined;
    for (const columns of this.tables.values()) {
      budget.spend(requests.length * columns.length);
      for (const request of requests) {
        const list = shortestList(columns, request);
        if (!list || searched?.has(list)) continue;
        searched?.add(list);
        best = bestIn(list, best, accepts);
      }
    }
    return bestIn(this.unindexed, best, accepts);
  }

  /** Mocks worth comparing with a request that missed: all of a few, else those that share a value with it. */
  *nearby(request: Json): Iterable<Mock> {
    if (this.all.size <= MAX_COMPARED_IN_FULL) return yield* this.all;
    for (const columns of this.tables.values()) {
      for (const column of columns) yield* listFor(column, request)?.mocks.slice(-SAMPLE_SIZE) ?? [];
    }
    yield* this.unindexed.mocks.slice(-MAX_COMPARED_IN_FULL);
    for (const [column] of this.tables.values()) {
      let taken = 0;
      for (const list of column?.byValue.values() ?? []) {
        yield list.mocks.at(-1) as Mock;
        if (++taken === SAMPLE_SIZE) break;
      }
    }
  }
}

const MAX_COMPARED_IN_FULL = 64;
const SAMPLE_SIZE = 3;

function shortestList(columns: readonly Column[], request: Json): RankedList | undefined {
  let shortest: RankedList | undefined;
  for (const column of columns) {
    const list = listFor(column, request);
    if (!list) return undefined;
    if (!shortest || list.size < shortest.size) shortest = list;
  }
  return shortest;
}

function bestIn(list: RankedList, toBeat: Mock | undefined, accepts: (mock: Mock) => boolean): Mock | undefined {
  const { mocks } = list;
  for (let i = mocks.length - 1; i >= 0; i--) {
    const mock = mocks[i] as Mock;
    if (toBeat && compareRank(mock, toBeat) <= 0) break;
    if (accepts(mock)) return mock;
  }
  return toBeat;
}
