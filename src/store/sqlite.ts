import { existsSync, mkdirSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import type BetterSqlite from "better-sqlite3";
import { messageOf, StubwireError } from "../base/errors.js";
import { KeyedQueue, SerialQueue, type Turns } from "../base/scheduling.js";
import { type Database, inSteps, type Sql, type SqlValue, type TransactionMode } from "./database.js";
import { loadSqlite } from "./load-sqlite.js";

/** "Stub" in ASCII, in the file's header: it tells our databases from other programs'. */
const APPLICATION_ID = 0x53747562;
const MAX_CACHED_STATEMENTS = 200;
const PAGES_PER_COMPACTION = 4096;
const PAGES_PER_STEP = 128;
const PASSING_FAILURE = /^SQLITE_(FULL|IOERR|BUSY|READONLY|CANTOPEN|NOMEM)/;

const WRITING = "writing";

/** How the processes of one server share a file. SQLite's own locks would block a whole process while it waits. */
export interface SharedFile {
  readonly turns: Turns;
  /** Whether this is the process that keeps other servers out. */
  readonly isOwner: boolean;
}

export function openSqlite(path: string, shared?: SharedFile): Database {
  const Sqlite = loadSqlite();
  const opened: BetterSqlite.Database[] = [];
  try {
    if (path !== ":memory:" && shared?.isOwner !== false) opened.push(takeLock(Sqlite, path));
    const db = new Sqlite(path, { timeout: 200 });
    opened.unshift(db);
    claim(db);
    db.pragma("journal_mode = WAL");
    db.pragma(`journal_size_limit = ${16 * 1024 * 1024}`);
    return new SqliteDatabase(db, opened, shared);
  } catch (error) {
    for (const db of opened) db.close();
    const busy = (error as { code?: string }).code === "SQLITE_BUSY";
    const cause = busy
      ? "another Stubwire server is using it; stop that one, or choose another --db"
      : messageOf(error);
    throw new StubwireError("cannot_start", `Cannot open the database ${path}: ${cause}`);
  }
}

/**
 * The system frees this lock however the process ends. It is on a file of its own so that backup tools can still
 * read the database.
 */
function takeLock(Sqlite: typeof BetterSqlite, path: string): BetterSqlite.Database {
  mkdirSync(dirname(path), { recursive: true });
  const lock = new Sqlite(`${existsSync(path) ? realpathSync(path) : path}-lock`, { timeout: 0 });
  try {
    return lock.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
  } catch (error) {
    lock.close();
    throw error;
  }
}

function claim(db: BetterSqlite.Database): void {
  if (db.pragma("application_id", { simple: true }) === APPLICATION_ID) return;
  if (db.prepare("SELECT 1 FROM sqlite_master").get()) throw new Error("it belongs to another program");
  db.pragma("auto_vacuum = INCREMENTAL");
  db.pragma(`application_id = ${APPLICATION_ID}`);
}

/** One connection, whose transactions take turns. */
class SqliteDatabase implements Database, Sql {
  readonly hasOneWriter = true;
  readonly isShared: boolean;
  readonly turns: Turns;
  private readonly connectionTurns = new SerialQueue();
  private readonly statements = new Map<string, BetterSqlite.Statement<unknown[]>>();

  constructor(
    private readonly db: BetterSqlite.Database,
    private readonly connections: readonly BetterSqlite.Database[],
    shared: SharedFile | undefined,
  ) {
    this.isShared = shared !== undefined;
    this.turns = shared?.turns ?? new KeyedQueue();
  }

  query<Row>(statement: string, params?: readonly SqlValue[]): Promise<Row[]> {
    return this.transaction("read", (sql) => sql.all(statement, params));
  }

  transaction<T>(mode: TransactionMode, work: (sql: Sql) => Promise<T>): Promise<T> {
    const run = (): Promise<T> => this.transactionHere(mode, work);
    return this.isShared && mode !== "read" ? this.turns.run(WRITING, run) : run();
  }

  private transactionHere<T>(mode: TransactionMode, work: (sql: Sql) => Promise<T>): Promise<T> {
    return this.connectionTurns.run(async () => {
      try {
        this.db.exec(
          mode === "read" ? "BEGIN" : `PRAGMA synchronous = ${mode === "durable" ? "FULL" : "NORMAL"}; BEGIN`,
        );
        const result = await work(this);
        this.db.exec("COMMIT");
        return result;
      } catch (error) {
        if (this.db.open && this.db.inTransaction) this.db.exec("ROLLBACK");
        if (this.db.open && !PASSING_FAILURE.test((error as { code?: string }).code ?? "")) throw error;
        throw new StubwireError("unavailable", `The database is not available (${messageOf(error)}); try again`);
      }
    });
  }

  async all<Row>(statement: string, params: readonly SqlValue[] = []): Promise<Row[]> {
    return this.prepare(statement).all(params) as Row[];
  }

  async run(statement: string, params: readonly SqlValue[] = []): Promise<number> {
    return this.prepare(statement).run(params).changes;
  }

  async runForEach(statement: string, rows: readonly (readonly SqlValue[])[]): Promise<void> {
    const prepared = this.prepare(statement);
    // To pause here would keep every other transaction waiting.
    for (const row of rows) prepared.run(row);
  }

  /** Transactions take turns already. */
  async lock(): Promise<void> {}

  async script(statements: string): Promise<void> {
    this.db.exec(statements);
  }

  async compact(): Promise<void> {
    const freePages = (await this.query<{ freelist_count: number }>("PRAGMA freelist_count"))[0]?.freelist_count ?? 0;
    await inSteps(this, "compacting", "relaxed", async (step) => {
      for (let left = Math.min(freePages, PAGES_PER_COMPACTION); left > 0; left -= PAGES_PER_STEP)
        await step((sql) => sql.script(`PRAGMA incremental_vacuum(${PAGES_PER_STEP})`));
    });
  }

  close(): Promise<void> {
    return this.connectionTurns.run(() => {
      for (const connection of this.connections) connection.close();
    });
  }

  private prepare(statement: string): BetterSqlite.Statement<unknown[]> {
    const prepared = this.statements.get(statement) ?? this.db.prepare(statement);
    if (this.statements.size > MAX_CACHED_STATEMENTS) this.statements.clear();
    this.statements.set(statement, prepared);
    return prepared;
  }
}
