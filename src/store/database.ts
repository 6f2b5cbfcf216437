import { Pacer, type Turns } from "../base/scheduling.js";

export type SqlValue = string | number | Uint8Array | null;

/** Statements take `?` for each parameter. */
export interface Sql {
  all<Row>(statement: string, params?: readonly SqlValue[]): Promise<Row[]>;
  /** Gives the number of rows changed. */
  run(statement: string, params?: readonly SqlValue[]): Promise<number>;
  /** Runs a statement whose parameters are all in one `VALUES (…)` for each of many rows. */
  runForEach(statement: string, rows: readonly (readonly SqlValue[])[]): Promise<void>;
  /** Holds off, until this transaction ends, every other that locks one of the same keys. */
  lock(...keys: string[]): Promise<void>;
  /** Several statements with no parameters. */
  script(statements: string): Promise<void>;
}

/**
 * `durable`: on disk when it resolves. `relaxed`: survives the process being killed, but perhaps not a power cut.
 * `read`: one consistent view.
 */
export type TransactionMode = "durable" | "relaxed" | "read";

/** Runs one short part of a long job. */
export type Step = <T>(work: (sql: Sql) => Promise<T>, mode?: TransactionMode) => Promise<T>;

/**
 * Runs a long job so that it holds up no one, and no other job with its key. Where there is one writer at a time, each
 * step is a transaction, so the job must be safe to stop at any step. Elsewhere the whole job is one.
 */
export function inSteps<T>(
  database: Database,
  key: string,
  mode: TransactionMode,
  job: (step: Step) => Promise<T>,
): Promise<T> {
  return database.turns.run(key, () => {
    if (!database.hasOneWriter) return database.transaction(mode, (sql) => job((work) => work(sql)));
    const pacer = new Pacer();
    return job(async (work, ownMode = mode) => {
      await pacer.rest();
      return database.transaction(ownMode, work);
    });
  });
}

/** What the queries need of a database. A failure that may pass is thrown as an `unavailable` error. */
export interface Database {
  /** Whether other processes may use it at the same time. */
  readonly isShared: boolean;
  /** Whether a transaction that writes keeps all other writers waiting. */
  readonly hasOneWriter: boolean;
  /** Where it has one writer, these are shared by all who use it. */
  readonly turns: Turns;
  /** One statement, in a transaction of its own. Where there is one writer, it only reads. */
  query<Row>(statement: string, params?: readonly SqlValue[]): Promise<Row[]>;
  transaction<T>(mode: TransactionMode, work: (sql: Sql) => Promise<T>): Promise<T>;
  /** Gives the space of deleted rows back to the system. */
  compact(): Promise<void>;
  close(): Promise<void>;
}

/** The marks for a list of parameters: `?, ?, ?`. */
export function marksFor(values: readonly unknown[]): string {
  return values.map(() => "?").join(", ");
}

const MAX_KEYS_PER_STATEMENT = 1000;

/** Runs a query whose `(*)` stands for any number of keys, which come after its other parameters. */
export async function selectIn<Row>(
  sql: Pick<Sql, "all">,
  query: string,
  params: readonly SqlValue[],
  keys: Iterable<string>,
): Promise<Row[]> {
  const distinct = [...new Set(keys)];
  const rows: Row[] = [];
  for (let start = 0; start < distinct.length; start += MAX_KEYS_PER_STATEMENT) {
    const some = distinct.slice(start, start + MAX_KEYS_PER_STATEMENT);
    rows.push(...(await sql.all<Row>(query.replace("IN (*)", `IN (${marksFor(some)})`), [...params, ...some])));
  }
  return rows;
}
