import { stringifyJson } from "../base/json.js";
import type { Room } from "../base/memory.js";
import { Pacer } from "../base/scheduling.js";
import type { BaselineStore, RecordPage, StartingMock } from "../engine/workspaces/baseline.js";
import { storedMockBytes, workspaceGone } from "../engine/workspaces/workspace-cache.js";
import { parseStoredJson } from "../text/parse-json.js";
import type { Database, Step } from "./database.js";
import { inPages } from "./mock-rows.js";

type Part = "mocks" | "records";

export class SqlBaselineStore implements BaselineStore {
  constructor(private readonly database: Database) {}

  async saveMocks(workspaceId: string, mocks: readonly StartingMock[]): Promise<void> {
    const pages = Array.from(inPages(mocks), (page) => page.map(({ kind, spec, bytes }) => ({ kind, spec, bytes })));
    await this.save(workspaceId, "mocks", pages);
  }

  saveRecords(workspaceId: string, pages: AsyncIterable<RecordPage>): Promise<void> {
    return this.save(workspaceId, "records", pages);
  }

  async readMocks(workspaceId: string, room: Room): Promise<StartingMock[]> {
    const mocks: StartingMock[] = [];
    for await (const page of this.read<StartingMock[]>(workspaceId, "mocks")) {
      for (const { bytes } of page) room.take(storedMockBytes(1, bytes));
      mocks.push(...page);
    }
    return mocks;
  }

  readRecords(workspaceId: string): AsyncIterable<RecordPage> {
    return this.read(workspaceId, "records");
  }

  /** The write that follows, of the workspace's own mocks, makes these durable too. */
  private async save(id: string, part: Part, pages: Iterable<unknown> | AsyncIterable<unknown>): Promise<void> {
    const pacer = new Pacer();
    let place = 0;
    for await (const page of pages) {
      const values = [part, place++, stringifyJson(page), id];
      const added = await this.database.transaction("relaxed", async (sql) => {
        await sql.lock(id);
        return sql.run(
          "INSERT INTO baseline_pages (workspace_id, part, place, page) SELECT id, ?, ?, ? FROM workspaces WHERE id = ? AND expires_at > 0",
          values,
        );
      });
      if (added === 0) throw workspaceGone();
      await pacer.rest();
    }
  }

  private async *read<Page>(id: string, part: Part): AsyncIterable<Page> {
    const pacer = new Pacer();
    for (let place = 0; ; place++) {
      const [row] = await this.database.query<{ page: string }>(
        "SELECT page FROM baseline_pages WHERE workspace_id = ? AND part = ? AND place = ?",
        [id, part, place],
      );
      if (!row) return;
      yield parseStoredJson(row.page) as Page;
      await pacer.rest();
    }
  }
}

/** For a workspace that has expired. */
export async function deleteBaseline(step: Step, workspaceId: string): Promise<void> {
  const statement = `DELETE FROM baseline_pages WHERE (workspace_id, part, place) IN
    (SELECT workspace_id, part, place FROM baseline_pages WHERE workspace_id = ? LIMIT 4)`;
  while ((await step((sql) => sql.run(statement, [workspaceId]))) > 0);
}
