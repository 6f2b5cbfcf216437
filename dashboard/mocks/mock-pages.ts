import { CODE_NAMES, parseCode } from "../../src/base/status.js";
import type { Api } from "../api/client.js";
import type { StoredMock } from "../api/types.js";
import { plural, startOf } from "../format.js";
import { stringifyJson } from "../json.js";
import { Cell } from "../state/cell.js";

const PAGE_SIZE = 1000;
const SUMMARY_LENGTH = 200;

export interface MockRow {
  readonly id: string;
  readonly method: string;
  readonly name?: string;
  readonly when: string;
  readonly reply: string;
  readonly isFailure: boolean;
  readonly hits: number;
  readonly searchText: string;
  readonly page: number;
}

interface Page {
  readonly cursor: string;
  readonly next: string | null;
  readonly rows: MockRow[];
}

function replyOf({ error, fault, sequence, stream, keep_open, ...rest }: StoredMock): string {
  if (rest.disabled) return "off";
  if (error) return CODE_NAMES[parseCode(error.code) ?? -1] ?? String(error.code);
  if (fault) return fault;
  if (sequence) return `sequence of ${sequence.length}`;
  if (keep_open) return "stays open";
  if ("proxy" in rest) return "proxy";
  if (rest.emulate) return "emulated";
  if (rest.generate) return "generated";
  if (typeof stream === "string") return "computed stream";
  return stream ? plural(stream.length, "message") : "response";
}

function rowOf(mock: StoredMock, page: number): MockRow {
  const { mock_id: id, method, name, scenario } = mock;
  const conditions = [mock.match_conditions, mock.match_stream, mock.match_metadata].filter(Boolean).map(stringifyJson);
  const state = scenario?.state && `${scenario.name} is ${scenario.state}`;
  const parts = [...conditions, mock.match_expr, state, mock.on_open && "on open"].filter(Boolean);
  const when = startOf(parts.join(" · ") || "any call", SUMMARY_LENGTH);
  const reply = replyOf(mock);
  const searchText = [id, method, name, when, reply, scenario?.name].join(" ").toLowerCase();
  const isFailure = Boolean(mock.error ?? mock.fault) && !mock.disabled;
  return { id, method, name, when, reply, isFailure, hits: mock.call_count, searchText, page };
}

/** A summary of every mock. There may be 100,000, so after the first reading only some pages are read again. */
export class MockPages {
  /** Oldest first. Undefined until the first page has come. */
  readonly rows = new Cell<readonly MockRow[] | undefined>(undefined);
  pageInView = 0;
  private readonly pages: Page[] = [];
  private readonly stale = new Set<number>();

  constructor(private readonly api: Api) {}

  /** Has the next `refresh` read this mock again, wherever it is. */
  markChanged(id: string): void {
    const row = this.rows.value?.find((candidate) => candidate.id === id);
    if (row) this.stale.add(row.page);
  }

  /** Reads the pages in view, those marked as changed, and the last, where new mocks appear. */
  async refresh(): Promise<void> {
    const wanted = new Set([this.pageInView, this.pageInView + 1, this.pages.length - 1, ...this.stale]);
    this.stale.clear();
    let cursor: string | null = "0";
    for (let index = 0; cursor !== null; index++) {
      // A deletion moves the end of its page, and so the start of each later one.
      if (wanted.has(index) || this.pages[index]?.cursor !== cursor) await this.read(index, cursor);
      cursor = this.pages[index]?.next ?? null;
    }
  }

  private async read(index: number, cursor: string): Promise<void> {
    const { mocks, next_cursor: next } = await this.api.get<{ mocks: StoredMock[]; next_cursor: string | null }>(
      `/mocks?limit=${PAGE_SIZE}&cursor=${cursor}`,
    );
    this.pages[index] = { cursor, next, rows: mocks.map((mock) => rowOf(mock, index)) };
    if (this.pages[index + 1]?.cursor !== next) this.pages.length = index + 1;
    this.rows.set(([] as MockRow[]).concat(...this.pages.map(({ rows }) => rows)));
  }
}
