import type { Budget } from "../../base/budget.js";
import type { Json } from "../../base/json.js";
import { type FieldPath, type IndexKeys, valueAt } from "./index-keys.js";
import { compareRank, type Mock } from "./mock.js";

export type Accepts = (mock: Mock) => boolean;

/** Mocks from the lowest rank to the highest, so that the usual addition, a newer mock, is an append. */
class RankedList {
  private readonly items: Mock[] = [];
  private sorted = true;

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

  best(toBeat: Mock | undefined, accepts: Accepts): Mock | undefined {
    const { mocks } = this;
    for (let i = mocks.length - 1; i >= 0; i--) {
      const mock = mocks[i] as Mock;
      if (toBeat && compareRank(mock, toBeat) <= 0) break;
      if (accepts(mock)) return mock;
    }
    return toBeat;
  }
}

/** A few mocks are tried in turn, as are all when a text has more places to look than this. */
const MAX_TRIED_IN_TURN = 8;
const MAX_STARTS = 256;

/** The mocks that need one field to hold some text, by that text. */
class TextColumn {
  readonly byText = new Map<string, RankedList>();
  /** How many of the texts have each length. */
  private readonly lengths = new Map<number, number>();

  constructor(
    private readonly field: FieldPath,
    private readonly isAtStart: boolean,
  ) {}

  add(text: string, mock: Mock): void {
    const list = this.byText.get(text) ?? new RankedList();
    if (list.size === 0) this.lengths.set(text.length, (this.lengths.get(text.length) ?? 0) + 1);
    this.byText.set(text, list);
    list.add(mock);
  }

  remove(text: string, mock: Mock): void {
    const list = this.byText.get(text) as RankedList;
    list.remove(mock);
    if (list.size > 0) return;
    this.byText.delete(text);
    const left = (this.lengths.get(text.length) as number) - 1;
    if (left > 0) this.lengths.set(text.length, left);
    else this.lengths.delete(text.length);
  }

  /** Adds the lists whose text a request has. False if that would take too long. */
  find(request: Json, found: Set<RankedList>, budget?: Budget): boolean {
    const value = valueAt(this.field, request);
    if (typeof value !== "string") return true;
    const starts = this.isAtStart ? 1 : value.length;
    if (starts > MAX_STARTS) return false;
    budget?.spend(starts * this.lengths.size);
    for (const length of this.lengths.keys()) {
      for (let start = 0; start < starts && start + length <= value.length; start++) {
        const list = this.byText.get(value.slice(start, start + length));
        if (list) found.add(list);
      }
    }
    return true;
  }
}

/** Mocks that equality cannot tell apart. Of those with patterns, only the ones whose literal text is there are tried. */
export class Shelf {
  private readonly all = new RankedList();
  /** Both are kept from the first mock with such text on. */
  private texts: { readonly columns: Map<string, TextColumn>; readonly others: RankedList } | undefined;

  get size(): number {
    return this.all.size;
  }

  add(mock: Mock, { text }: IndexKeys): void {
    if (text && !this.texts) {
      this.texts = { columns: new Map(), others: new RankedList() };
      for (const earlier of this.all.mocks) this.texts.others.add(earlier);
    }
    this.all.add(mock);
    if (!text || !this.texts) return this.texts?.others.add(mock);
    const column = this.texts.columns.get(columnKeyOf(text)) ?? new TextColumn(text, text.literal.isAtStart);
    this.texts.columns.set(columnKeyOf(text), column);
    column.add(text.literal.text, mock);
  }

  remove(mock: Mock, { text }: IndexKeys): void {
    this.all.remove(mock);
    if (!text || !this.texts) return this.texts?.others.remove(mock);
    const column = this.texts.columns.get(columnKeyOf(text)) as TextColumn;
    column.remove(text.literal.text, mock);
    if (column.byText.size === 0) this.texts.columns.delete(columnKeyOf(text));
  }

  /** The highest-ranked mock that `accepts` takes, if that is above `toBeat`. */
  best(requests: readonly Json[], budget: Budget, toBeat: Mock | undefined, accepts: Accepts): Mock | undefined {
    const lists = this.narrowed(requests, budget);
    if (!lists) return this.all.best(toBeat, accepts);
    let best = toBeat;
    for (const list of lists) best = list.best(best, accepts);
    return best;
  }

  /** The highest-ranked of all, and of those whose text the request has. */
  *sample(request: Json, size: number): Iterable<Mock> {
    const lists = [...(this.narrowed([request]) ?? [])].slice(0, size);
    for (const list of lists) if (list !== this.texts?.others) yield list.mocks.at(-1) as Mock;
    yield* this.all.mocks.slice(-size);
  }

  /** Undefined if all must be tried. */
  private narrowed(requests: readonly Json[], budget?: Budget): Set<RankedList> | undefined {
    if (!this.texts || this.size <= MAX_TRIED_IN_TURN) return undefined;
    const found = new Set<RankedList>();
    for (const column of this.texts.columns.values())
      for (const request of requests) if (!column.find(request, found, budget)) return undefined;
    return found.add(this.texts.others);
  }
}

const columnKeyOf = ({ key, literal }: NonNullable<IndexKeys["text"]>): string => `${literal.isAtStart} ${key}`;
