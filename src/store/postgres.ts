import pg from "pg";
import { messageOf, StubwireError } from "../engine/errors.js";
import type { Database, Sql, SqlValue, TransactionMode } from "./database.js";

const POOL_SIZE = 10;
const MAX_ROWS_PER_STATEMENT = 1000;
/** Connection trouble, lack of resources, a shutdown, a deadlock, a read-only standby, and refused sign-in. */
const PASSING_SQL_STATE = /^(08|28|3D|40|53|55P03|57|58|25006|25P03)/;

export function clientConfig(url: string): pg.ClientConfig {
  const { INT8, NUMERIC } = pg.types.builtins;
  const types = new pg.TypeOverrides();
  types.setTypeParser(INT8, Number);
  types.setTypeParser(NUMERIC, Number);
  return {
    connectionString: url,
    fallback_application_name: "stubwire",
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    connectionTimeoutMillis: 5000,
    query_timeout: 30_000,
    // A replica that freezes must not keep its locks.
    idle_in_transaction_session_timeout: 30_000,
    types,
  };
}

export async function openPostgres(url: string): Promise<Database> {
  // The pool drops a connection that fails while idle, and opens another when one is needed.
  const pool = new pg.Pool({ ...clientConfig(url), max: POOL_SIZE }).on("error", () => {});
  pool.on("connect", (client) => client.on("error", () => {}));
  try {
    await pool.query("SELECT 1");
  } catch (error) {
    await pool.end();
    throw new StubwireError(
      "cannot_start",
      `Cannot open the PostgreSQL database: ${messageOf(error) || (error as pg.DatabaseError).code}`,
    );
  }
  return new PostgresDatabase(pool);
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

  constructor(private readonly pool: pg.Pool) {}

  query<Row>(statement: string, params?: readonly SqlValue[]): Promise<Row[]> {
    return new PostgresSql(this.pool).all(statement, params);
  }

  /** Every commit is synced: waiting for the disk costs this process nothing. */
  async transaction<T>(mode: TransactionMode, work: (sql: Sql) => Promise<T>): Promise<T> {
    const client = await this.pool.connect().catch(translate);
    const sql = new PostgresSql(client);
    try {
      await sql.run(mode === "read" ? "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" : "BEGIN");
      const result = await work(sql);
      await sql.run("COMMIT");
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
  constructor(private readonly client: pg.Pool | pg.PoolClient) {}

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
