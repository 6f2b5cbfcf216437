import { useMemo } from "preact/hooks";
import type { Api } from "../api/client.js";
import type { LogPage } from "../api/types.js";
import { useLoad, useSettled } from "../state/hooks.js";
import type { CallRow } from "./call-row.js";

/** One query's answers. A call that changes is a new row, and so is asked about again. */
class Search {
  private readonly asked = new WeakSet<CallRow>();
  private found: ReadonlySet<string> = new Set();

  constructor(
    private readonly api: Api,
    private readonly query: string,
  ) {}

  /** The ids of the rows that have the words. */
  async among(rows: readonly CallRow[]): Promise<ReadonlySet<string>> {
    const fresh = rows.filter((row) => !this.asked.has(row));
    if (fresh.length === 0) return this.found;
    const since = new Date(Math.min(...fresh.map(({ startedAt }) => startedAt))).toISOString();
    const found = new Set(rows.filter(({ id }) => this.found.has(id)).map(({ id }) => id));
    const query = new URLSearchParams({ search: this.query, since, limit: "1000" });
    for (;;) {
      const { requests, next_cursor } = await this.api.get<LogPage>(`/requests?${query}`);
      for (const { request_id } of requests) found.add(request_id);
      if (!next_cursor) break;
      query.set("cursor", next_cursor);
    }
    for (const row of fresh) this.asked.add(row);
    this.found = found;
    return found;
  }
}

/** The page keeps only the start of each call, so the server searches. `found` is undefined for no query. */
export function useSearch(
  api: Api,
  rows: readonly CallRow[] | undefined,
  typed: string,
): { found?: ReadonlySet<string>; error?: unknown } {
  const query = useSettled(typed.trim(), 200);
  const search = useMemo(() => (query ? new Search(api, query) : undefined), [query]);
  const { value, error } = useLoad(
    async () => search?.among(rows ?? []),
    useMemo(() => ({}), [search, rows]),
  );
  return search ? { found: value, error } : {};
}
