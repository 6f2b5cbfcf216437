import type { Limits } from "../../base/limits.js";

export interface Collection {
  readonly name: string;
  readonly records: number;
  readonly bytes: number;
  /** The last that was given out for an id. */
  readonly lastNumber: number;
  /** A hash of what mock files put into it. */
  readonly seed: string | null;
}

export interface RecordChange {
  readonly collection: string;
  readonly key: string;
  /** JSON. Undefined deletes the record. */
  readonly text: string | undefined;
}

export interface StoredRecord {
  readonly key: string;
  readonly text: string;
}

/** Keys are in the order of their bytes in UTF-8. */
export interface KeyRange {
  /** Empty, or ends with a slash. */
  readonly prefix?: string;
  readonly after?: string;
  readonly limit: number;
  /** For a page: orders by length first, which puts numbers in their order. */
  readonly isShortFirst?: boolean;
}

/** One workspace's data, inside a transaction. A collection that nothing was put into is empty. */
export interface RecordStore {
  /** In order of name. Some may be empty. */
  collections(): Promise<Collection[]>;
  collection(name: string): Promise<Collection>;
  /** The number of keys that are `folder` and a last part with no slash. */
  countIn(collection: string, folder: string): Promise<number>;
  get(collection: string, key: string): Promise<string | undefined>;
  /** Of those that exist, by key. */
  sizesOf(collection: string, keys: readonly string[]): Promise<Map<string, number>>;
  keys(collection: string, range: KeyRange): Promise<string[]>;
  /** It may stop early, as where records are large, so only an empty page is the end. */
  page(collection: string, range: KeyRange): Promise<StoredRecord[]>;
  /** Throws if the changes would take the workspace over a limit. Each record may be named once. */
  checkRoom(changes: readonly RecordChange[], limits: Limits): Promise<void>;
  /** All or, if they do not fit the limits, none. Each record may be named once. */
  write(changes: readonly RecordChange[], limits: Limits): Promise<void>;
  note(collection: string, facts: Partial<Pick<Collection, "lastNumber" | "seed">>): Promise<void>;
}

/** Runs one short part of a long job on a workspace's data. */
export type RecordStep = <T>(work: (records: RecordStore) => Promise<T>) => Promise<T>;

export const recordBytes = (key: string, text: string): number => Buffer.byteLength(key) + Buffer.byteLength(text);

export const folderOf = (key: string): string => key.slice(0, key.lastIndexOf("/") + 1);
