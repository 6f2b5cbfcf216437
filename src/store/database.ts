export type SqlValue = string | number | Uint8Array | null;

/** Statements take `?` for each parameter. */
export interface Sql {
  all<Row>(statement: string, params?: readonly SqlValue[]): Promise<Row[]>;
  /** Gives the number of rows changed. */
  run(statement: string, params?: readonly SqlValue[]): Promise<number>;
  /** Runs a statement whose parameters are all in one `VALUES (…)` for each of many rows. */
  runForEach(statement: string, rows: readonly (readonly SqlValue[])[]): Promise<void>;
  /** Several statements with no parameters. */
  script(statements: string): Promise<void>;
}

/**
 * `durable`: on disk when it resolves. `relaxed`: survives the process being killed, but perhaps not a power cut.
 * `read`: one consistent view.
 */
export type TransactionMode = "durable" | "relaxed" | "read";

/** What the queries need of a database. A failure that may pass is thrown as an `unavailable` error. */
export interface Database {
  transaction<T>(mode: TransactionMode, work: (sql: Sql) => Promise<T>): Promise<T>;
  /** Gives the space of deleted rows back to the system. */
  compact(): Promise<void>;
  close(): Promise<void>;
}

/** The marks for a list of parameters: `?, ?, ?`. */
export function marksFor(values: readonly unknown[]): string {
  return values.map(() => "?").join(", ");
}
