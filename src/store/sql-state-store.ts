import { setImmediate as nextTurn } from "node:timers/promises";
import { StubwireError } from "../base/errors.js";
import type { RecordStep } from "../engine/data/record-store.js";
import type { Counts, MockCounters, State, StateNeeds, StateStore } from "../engine/selection/state.js";
import { type Database, inSteps, type Sql, selectIn } from "./database.js";
import { SqlRecords } from "./sql-records.js";

interface Job {
  readonly needs: StateNeeds;
  readonly work: (state: State) => unknown;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

const MAX_JOBS_PER_TRANSACTION = 500;
const MAX_WORK_MS_PER_TRANSACTION = 10;

/** A long job on SQLite is many transactions, so the database alone would not keep a batch out of it. */
const stateKey = (workspaceId: string): string => `state of ${workspaceId}`;

/** Calls that wait for one workspace's state share a transaction, so a burst costs little more than one call. */
export class SqlStateStore implements StateStore {
  private readonly waiting = new Map<string, Job[]>();

  constructor(private readonly database: Database) {}

  update<T>(workspaceId: string, needs: StateNeeds, work: (state: State) => T | Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const job: Job = { needs, work, resolve, reject };
      const jobs = this.waiting.get(workspaceId);
      if (jobs) jobs.push(job);
      else this.runJobs(workspaceId, [job]);
    });
  }

  inSteps<T>(workspaceId: string, job: (step: RecordStep) => Promise<T>): Promise<T> {
    return inSteps(this.database, stateKey(workspaceId), "durable", (step) =>
      job((work) =>
        step(async (sql) => {
          await sql.lock(workspaceId);
          return work(new SqlRecords(sql, workspaceId));
        }),
      ),
    );
  }

  read(workspaceId: string, needs: StateNeeds): Promise<Counts> {
    return this.database.transaction("read", (sql) => readState(sql, workspaceId, [needs]));
  }

  reset(workspaceId: string): Promise<void> {
    return this.database.transaction("durable", async (sql) => {
      await sql.lock(workspaceId);
      await sql.run(
        "UPDATE mocks SET call_count = 0, uses = 0, draws = 0 WHERE workspace_id = ? AND call_count + draws > 0",
        [workspaceId],
      );
      await sql.run("DELETE FROM scenarios WHERE workspace_id = ?", [workspaceId]);
    });
  }

  private async runJobs(workspaceId: string, jobs: Job[]): Promise<void> {
    this.waiting.set(workspaceId, jobs);
    while (jobs.length > 0) {
      const batch = jobs.slice(0, MAX_JOBS_PER_TRANSACTION);
      try {
        const mode = batch.some(({ needs }) => needs.durable) ? "durable" : "relaxed";
        const settlers = await this.database.turns.run(stateKey(workspaceId), () =>
          this.database.transaction(mode, (sql) => runBatch(sql, workspaceId, batch)),
        );
        jobs.splice(0, settlers.length);
        for (const settle of settlers) settle();
      } catch (error) {
        for (const job of jobs.splice(0, batch.length)) job.reject(error);
      }
      await nextTurn();
    }
    this.waiting.delete(workspaceId);
  }
}

/** Runs as many of the jobs as fit its time, and gives for each the way to tell it its outcome once that is saved. */
async function runBatch(sql: Sql, workspaceId: string, jobs: readonly Job[]): Promise<(() => void)[]> {
  await sql.lock(workspaceId);
  const counts = await readState(
    sql,
    workspaceId,
    jobs.map(({ needs }) => needs),
  );
  const before = structuredClone(counts);
  const state = { ...counts, records: new SqlRecords(sql, workspaceId) };
  const settlers: (() => void)[] = [];
  const end = performance.now() + MAX_WORK_MS_PER_TRANSACTION;
  for (const job of jobs) {
    try {
      const result = await job.work(state);
      settlers.push(() => job.resolve(result));
    } catch (error) {
      // After a statement has failed, the transaction cannot be trusted.
      if (!(error instanceof StubwireError) || error.code === "unavailable") throw error;
      settlers.push(() => job.reject(error));
    }
    if (performance.now() > end) break;
  }
  await writeChanges(sql, workspaceId, before, state);
  return settlers;
}

async function readState(sql: Sql, workspaceId: string, needs: readonly StateNeeds[]): Promise<Counts> {
  const counters = await selectIn<MockCounters & { id: string }>(
    sql,
    "SELECT id, call_count AS calls, uses, draws FROM mocks WHERE workspace_id = ? AND id IN (*)",
    [workspaceId],
    needs.flatMap(({ mockIds }) => mockIds),
  );
  const scenarios = await selectIn<{ name: string; state: string }>(
    sql,
    "SELECT name, state FROM scenarios WHERE workspace_id = ? AND name IN (*)",
    [workspaceId],
    needs.flatMap(({ scenarios }) => scenarios),
  );
  return {
    counters: new Map(counters.map(({ id, ...counts }) => [id, counts])),
    scenarios: new Map(scenarios.map(({ name, state }) => [name, state])),
  };
}

async function writeChanges(sql: Sql, workspaceId: string, before: Counts, after: Counts): Promise<void> {
  for (const [id, { calls, uses, draws }] of after.counters) {
    const old = before.counters.get(id) as MockCounters;
    if (uses === old.uses && draws === old.draws) continue;
    await sql.run(
      "UPDATE mocks SET call_count = call_count + ?, uses = ?, draws = ? WHERE workspace_id = ? AND id = ?",
      [calls - old.calls, uses, draws, workspaceId, id],
    );
  }
  for (const [name, state] of after.scenarios) {
    if (state === before.scenarios.get(name)) continue;
    await sql.run(
      `INSERT INTO scenarios (workspace_id, name, state) SELECT id, ?, ? FROM workspaces WHERE id = ?
       ON CONFLICT (workspace_id, name) DO UPDATE SET state = excluded.state`,
      [name, state, workspaceId],
    );
  }
}
