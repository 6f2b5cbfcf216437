import { type Static, Type } from "@sinclair/typebox";
import { invalid, StubwireError } from "../../base/errors.js";
import { stringifyJson } from "../../base/json.js";
import { CODE_NAMES, parseCode } from "../../base/status.js";
import { Closed } from "../../base/validation.js";
import { quote, suggest } from "../../base/wording.js";
import { withBytesAsText } from "../log/bytes-as-text.js";
import type { LogFilter, LogReading, StoredEntry } from "../log/call-log.js";
import { entriesWith } from "../log/text-search.js";
import type { Catalog } from "../protocol/catalog.js";
import type { Engine } from "./engine.js";

const optionalText = (description: string) => Type.Optional(Type.String({ description }));

export const LogQuery = Closed({
  method: optionalText("In any spelling that a mock takes."),
  mock_id: optionalText("Calls that this mock answered."),
  status: optionalText("A code, by number or name."),
  matched: Type.Optional(Type.Boolean({ description: "false gives the misses." })),
  trace_id: optionalText("From traceparent or trace_id metadata."),
  search: Type.Optional(
    Type.String({
      maxLength: 200,
      description: "Words that the call's messages, metadata, status or ids must all have.",
    }),
  ),
  since: optionalText("Calls started at or after this time, such as 2030-01-31T12:00:00Z."),
});
export type LogQuery = Static<typeof LogQuery>;

export function filterOf(
  { method, mock_id, status, matched, trace_id, since, cursor }: LogQuery & { cursor?: string },
  catalog: Catalog,
): LogFilter {
  if (cursor !== undefined && !cursor.startsWith("req-")) {
    throw invalid(`cursor must be the next_cursor of a page, but is ${quote(cursor)}`);
  }
  return {
    // A client may really have called it without its package.
    methods: method === undefined ? undefined : [catalog.resolve(method, ""), catalog.normalize(method, "")],
    mockId: mock_id,
    statusCode: status === undefined ? undefined : statusCodeOf(status),
    matched,
    traceId: trace_id,
    sinceMs: since === undefined ? undefined : timeOf(since),
    before: cursor,
  };
}

export async function readLog(
  { workspaces, log }: Engine,
  workspaceId: string,
  query: LogQuery & { cursor?: string },
): Promise<LogReading> {
  const { id, catalog } = await workspaces.get(workspaceId);
  const reading = await log.read(id, filterOf(query, catalog));
  return query.search ? { ...reading, entries: entriesWith(query.search, reading.entries) } : reading;
}

/** Throws if the log does not have the call. */
export async function findEntry(
  { workspaces, log }: Pick<Engine, "workspaces" | "log">,
  workspaceId: string,
  requestId: string,
): Promise<StoredEntry> {
  const { id } = await workspaces.get(workspaceId);
  for await (const entry of (await log.read(id, { requestId })).entries) return entry;
  throw new StubwireError("not_found", `The log has no call ${quote(requestId)}`);
}

/** Parsing a larger entry would hold the event loop. */
const MAX_BYTES_SHOWN_AS_TEXT = 1024 * 1024;

/** One call's entry, as JSON text in pieces. */
export async function readEntry(
  engine: Engine,
  workspaceId: string,
  requestId: string,
  showsText: boolean,
): Promise<readonly (string | Uint8Array)[]> {
  const entry = await findEntry(engine, workspaceId, requestId);
  const bytes = entry.json.reduce((sum, { length }) => sum + length, 0);
  if (!showsText || bytes > MAX_BYTES_SHOWN_AS_TEXT) return entry.json;
  const { catalog } = await engine.workspaces.get(workspaceId);
  const parsed = await entry.parse();
  return [stringifyJson(await withBytesAsText(parsed, catalog.codec(parsed.method)))];
}

function statusCodeOf(text: string): number {
  const code = parseCode(text);
  if (code !== undefined) return code;
  throw invalid(`status must be 0 to 16 or the name of a code, but is ${quote(text)}; ${suggest(text, CODE_NAMES)}`);
}

function timeOf(text: string): number {
  // A "+" that was not escaped in the URL arrives as a space.
  const spelled = text.replace(/ (?=\d\d:\d\d$)/, "+");
  const time = /^\d{4}-\d\d-\d\d(T.*(Z|[+-]\d\d:\d\d))?$/i.test(spelled) ? Date.parse(spelled) : Number.NaN;
  if (!Number.isNaN(time)) return time;
  throw invalid(`since must be a time with its zone, such as 2030-01-31T12:00:00Z, but is ${quote(text)}`);
}
