// Cuts a list into pages, in whichever style its messages have fields for.
import { createHash } from "node:crypto";
import { type Json, type JsonObject, stringifyJson } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import type { DataDraft } from "../../engine/data/draft.js";
import { problemWithKey } from "../../engine/data/record-checks.js";
import { type Field, findField, isFlag, isInteger, isText, type Message, setField, textOf } from "./fields.js";
import type { Scope } from "./keys.js";
import { badArgument } from "./refusal.js";

const DEFAULT_PAGE_SIZE = 50;
const MAX_PAGE_SIZE = 1000;
/** Well under the 4 MiB that clients take by default. */
const MAX_PAGE_BYTES = 2 * 1024 * 1024;
const CHECK_LENGTH = 8;

export interface Listed {
  readonly key: string;
  readonly value: Json;
}

export interface Query extends Scope {
  readonly collection: string;
  /** What else a record must meet. */
  readonly filter?: (listed: Listed) => boolean;
}

export class Paging {
  /** Those of the request that it reads. */
  readonly fields: readonly Field[];
  private readonly size: Field | undefined;
  private readonly token: Field | undefined;
  private readonly offset: Field | undefined;
  private readonly number: Field | undefined;
  private readonly nextToken: Field | undefined;
  private readonly total: Field | undefined;
  private readonly hasMore: Field | undefined;

  /** A stream of records has no response for the list as a whole. */
  constructor(request: Message, response: Message | undefined) {
    this.size = findField(request, ["page_size", "limit", "max_results", "per_page", "size"], isInteger);
    this.offset = findField(request, ["offset", "skip"], isInteger);
    this.number = findField(request, ["page", "page_number"], isInteger);
    this.nextToken =
      response && findField(response, ["next_page_token", "next_cursor", "next_token", "cursor"], isText);
    this.token = this.nextToken && findField(request, ["page_token", "cursor", "next_token"], isText);
    this.total = response && findField(response, ["total_size", "total_count", "total", "total_items"], isInteger);
    this.hasMore = response && findField(response, ["has_more", "has_next"], isFlag);
    this.fields = [this.size, this.token, this.offset, this.number].filter((field) => field !== undefined);
  }

  /** Gives the page's records, and a response that has all but them. */
  async read(data: DataDraft, query: Query, request: Json): Promise<{ page: Listed[]; response: JsonObject }> {
    const asked = countIn(request, this.size);
    const size = this.token
      ? Math.min(asked || DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE)
      : asked || (this.number ? DEFAULT_PAGE_SIZE : Number.POSITIVE_INFINITY);
    const pagesBefore = countIn(request, this.number) - 1;
    let toSkip = countIn(request, this.offset) + (pagesBefore > 0 ? pagesBefore * size : 0);
    const check = this.checkOf(query, request);
    const page: Listed[] = [];
    let [bytes, isCut] = [0, false];
    for await (const row of matching(data, query, this.lastKeyIn(request, check), toSkip + size + 1)) {
      if (toSkip-- > 0) continue;
      bytes += row.bytes;
      isCut = page.length === size || (this.token !== undefined && page.length > 0 && bytes > MAX_PAGE_BYTES);
      if (isCut) break;
      page.push(row);
    }
    const response: JsonObject = {};
    if (isCut && this.token)
      setField(response, this.nextToken, check + Buffer.from(page.at(-1)?.key ?? "").toString("base64url"));
    setField(response, this.hasMore, isCut);
    if (this.total) setField(response, this.total, await totalOf(data, query));
    return { page, response };
  }

  /** Ties a token to the list that gave it. */
  private checkOf({ collection }: Query, request: Json): string {
    const rest = typeof request === "object" ? { ...(request as JsonObject) } : {};
    for (const field of this.fields) setField(rest, field, undefined);
    return createHash("sha256")
      .update(stringifyJson([collection, rest]))
      .digest("base64url")
      .slice(0, CHECK_LENGTH);
  }

  private lastKeyIn(request: Json, check: string): string | undefined {
    const token = textOf(request, this.token);
    if (token === "") return undefined;
    const key = Buffer.from(token.slice(CHECK_LENGTH), "base64url").toString();
    if (!problemWithKey(key) && check + Buffer.from(key).toString("base64url") === token) return key;
    throw badArgument(
      `${this.token?.protoName} ${quote(token)} is not from this list, or the request's other fields have changed`,
    );
  }
}

function countIn(request: Json, field: Field | undefined): number {
  const count = Number(textOf(request, field));
  if (count < 0) throw badArgument(`${field?.protoName} must not be negative`);
  return count;
}

async function* matching(
  data: DataDraft,
  query: Query,
  start: string | undefined,
  wanted: number,
): AsyncIterable<Listed & { bytes: number }> {
  const { collection, prefix, accepts, filter } = query;
  for (let after = start, limit = wanted; ; limit *= 2) {
    const rows = await data.page(collection, { prefix, after, limit: Math.min(limit, MAX_PAGE_SIZE + 1) });
    if (rows.length === 0) return;
    yield* await data.evaluate(() => rows.filter((row) => (accepts?.(row.key) ?? true) && (filter?.(row) ?? true)));
    after = rows.at(-1)?.key;
  }
}

async function totalOf(data: DataDraft, query: Query): Promise<number> {
  const { collection, prefix, countedBy, filter } = query;
  if (!filter && countedBy === "folder") return data.countIn(collection, prefix);
  if (!filter && countedBy === "collection") return data.evaluate(() => data.peekCount(collection));
  let total = 0;
  for await (const _row of matching(data, query, undefined, MAX_PAGE_SIZE)) total++;
  return total;
}
