import pg from "pg";
import { messageOf, StubwireError } from "../base/errors.js";
import { KeyedQueue } from "../base/scheduling.js";
import type { Database, Sql, SqlValue, TransactionMode } from "./database.js";
import { ConnectionPool } from "./postgres-connections.js";

const MAX_ROWS_PER_STATEMENT = 1000;
/** Connection trouble, lack of resources, a shutdown, a deadlock, a read-only standby, and refused sign-in. */
const PASSING_SQL_STATE = /^(08|28|3D|40|53|55P03|57|58|25006|25P03)/;

export async function openPostgres(url: string): Promise<Database> {
  let pool: ConnectionPool | undefined;
  try {
    pool = new ConnectionPool(url);
    (await pool.connect()).release();
    return new PostgresDatabase(pool);
  } catch (error) {
    await pool?.end();
    throw new StubwireError(
      "cannot_start",
      `Cannot open the PostgreSQL database: ${messageOf(error) || (error as pg.DatabaseError).code}`,
    );
  }
}

/** The cause goes by its code alone: messages name hosts and rows, and this one goes to users. */
function translate(error: unknown): never {
  const { code } = error as { code?: string };
  if (error instanceof pg.DatabaseError && !PASSING_SQL_STATE.test(code ?? "")) throw error;
  throw new StubwireError("unavailable", `The database is not available (${code ?? "no connection"}); try again`);
}

function numbered(statement: string): string {
  let count = 0;
  return statement.replaceAll("?", () => `$${++count}`);
}

class PostgresDatabase implements Database {
  readonly isShared = true;
  readonly hasOneWriter = false;
  readonly turns = new KeyedQueue();

  constructor(private readonly pool: ConnectionPool) {}

  query<Row>(statement: string, params?: readonly SqlValue[]): Promise<Row[]> {
    return this.withConnection((sql) => sql.all(statement, params));
  }

  /** Every commit is synced: waiting for the disk costs this process nothing. */
  transaction<T>(mode: TransactionMode, work: (sql: Sql) => Promise<T>): Promise<T> {
    return this.withConnection(async (sql) => {
      await sql.run(mode === "read" ? "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" : "BEGIN");
      const result = await work(sql);
      await sql.run("COMMIT");
      return result;
    });
  }

  private async withConnection<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    const client = await this.pool.connect().catch(translate);
    try {
      const result = await work(new PostgresSql(client));
      client.release();
      return result;
    } catch (error) {
      // Closing the connection rolls back, whatever state it is in.
      client.release(true);
      throw error;
    }
  }

  /** Autovacuum does it. */
  async compact(): Promise<void> {}

  close(): Promise<void> {
    return this.pool.end();
  }
}

class PostgresSql implements Sql {
  constructor(private readonly client: pg.PoolClient) {}

  async all<Row>(statement: string, params: readonly SqlValue[] = []): Promise<Row[]> {
    return (await this.send(statement, params)).rows;
  }

  async run(statement: string, params: readonly SqlValue[] = []): Promise<number> {
    return (await this.send(statement, params)).rowCount ?? 0;
  }

  async runForEach(statement: string, rows: readonly (readonly SqlValue[])[]): Promise<void> {
    for (let start = 0; start < rows.length; start += MAX_ROWS_PER_STATEMENT) {
      const some = rows.slice(start, start + MAX_ROWS_PER_STATEMENT);
      await this.run(
        statement.replace(/(?<=VALUES )\([?, ]+\)/, (tuple) => Array(some.length).fill(tuple).join()),
        some.flat(),
      );
    }
  }

  async lock(...keys: string[]): Promise<void> {
    await this.client
      .query(
        "SELECT pg_advisory_xact_lock(hashtextextended(current_schema() || key, 0)) FROM unnest($1::text[]) AS key",
        [keys.toSorted()],
      )
      .catch(translate);
  }

  /** Text is compared by its bytes, as in SQLite: ids must sort the same whatever the database's locale. */
  async script(statements: string): Promise<void> {
    await this.client.query(statements.replace(/\bTEXT\b/g, 'TEXT COLLATE "C"')).catch(translate);
  }

  private send(statement: string, params: readonly SqlValue[]): Promise<pg.QueryResult> {
    return this.client.query(numbered(statement), params as SqlValue[]).catch(translate);
  }
}
