// Cuts a list into pages, in whichever style its messages have fields for.
import { createHash } from "node:crypto";
import { type Json, type JsonObject, stringifyJson } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import type { DataDraft } from "../../engine/data/draft.js";
import { problemWithKey } from "../../engine/data/record-checks.js";
import {
  type Field,
  findField,
  isFlag,
  isInteger,
  isText,
  type Message,
  messageIn,
  setField,
  textOf,
  valueIn,
} from "./fields.js";
import type { Scope } from "./keys.js";
import { refusingOthers } from "./other-fields.js";
import { badArgument } from "./refusal.js";
import { ownMessagesIn } from "./standard-method.js";

const DEFAULT_PAGE_SIZE = 50;
const MAX_PAGE_SIZE = 1000;
/** Well under the 4 MiB that clients take by default. */
const MAX_PAGE_BYTES = 2 * 1024 * 1024;
const CHECK_LENGTH = 8;
/** More than a call's steps could read. */
const MAX_UNPAGED = 2 ** 31 - 1;

export interface Listed {
  readonly key: string;
  readonly value: Json;
}

export interface Query extends Scope {
  readonly collection: string;
  /** What else a record must meet. */
  readonly filter?: (listed: Listed) => boolean;
}

const NESTED = ["pagination", "paging", "page", "page_request", "page_info", "page_meta"];

/** The message in which a request or a response has its fields for paging, and the field that holds it, if any. */
function placeIn(type: Message): { type: Message; holder: Field | undefined } {
  const holder = findField(type, NESTED, (field) => ownMessagesIn(type).includes(field));
  return { type: (holder && messageIn(holder)) ?? type, holder };
}

export class Paging {
  /** Those of the request that it reads. */
  readonly fields: readonly Field[];
  private readonly asked: Record<"size" | "token" | "offset" | "number", Field | undefined>;
  private readonly told: Partial<
    Record<"token" | "total" | "pages" | "count" | "hasMore" | "size" | "offset" | "number", Field>
  >;
  private readonly holders: { request: Field | undefined; response: Field | undefined };
  private readonly refuseOthers: ((json: Json | undefined) => void) | undefined;

  /** A stream of records has no response for the list as a whole. */
  constructor(request: Message, response: Message | undefined) {
    const [inRequest, inResponse] = [placeIn(request), response && placeIn(response)];
    const numbersIn = (type: Message): Record<"size" | "offset" | "number", Field | undefined> => ({
      size: findField(type, ["page_size", "limit", "max_results", "per_page", "size"], isInteger),
      offset: findField(type, ["offset", "skip"], isInteger),
      number: findField(type, ["page", "page_number", "page_num", "page_no", "current_page"], isInteger),
    });
    const told = inResponse?.type;
    this.told = told
      ? {
          ...numbersIn(told),
          token: findField(told, ["next_page_token", "next_cursor", "next_token", "cursor"], isText),
          total: findField(told, ["total_size", "total_count", "total", "total_items", "total_elements"], isInteger),
          pages: findField(told, ["total_pages", "page_count", "pages"], isInteger),
          count: findField(told, ["count"], isInteger),
          hasMore: findField(told, ["has_more", "has_next"], isFlag),
        }
      : {};
    const token = this.told.token && findField(inRequest.type, ["page_token", "cursor", "next_token"], isText);
    this.asked = { ...numbersIn(inRequest.type), token };
    this.holders = { request: inRequest.holder, response: inResponse?.holder };
    const own = Object.values(this.asked).filter((field) => field !== undefined);
    this.fields = inRequest.holder ? [inRequest.holder] : own;
    this.refuseOthers = inRequest.holder && refusingOthers(inRequest.type, own);
  }

  /** Gives the page's records, and a response that has all but them. */
  async read(data: DataDraft, query: Query, request: Json): Promise<{ page: Listed[]; response: JsonObject }> {
    const { asked, told, holders } = this;
    const given = holders.request ? valueIn(request, holders.request) : request;
    this.refuseOthers?.(given);
    const [offset, number] = [countIn(given, asked.offset), Math.max(1, countIn(given, asked.number))];
    const wanted = countIn(given, asked.size) || (asked.token || asked.number ? DEFAULT_PAGE_SIZE : MAX_UNPAGED);
    const size = asked.token ? Math.min(wanted, MAX_PAGE_SIZE) : wanted;
    const check = this.checkOf(query, request);
    let toSkip = offset + (number - 1) * size;
    const page: Listed[] = [];
    let [bytes, isCut] = [0, false];
    for await (const row of matching(data, query, this.lastKeyIn(given, check), toSkip + size + 1)) {
      if (toSkip-- > 0) continue;
      bytes += row.bytes;
      isCut = page.length === size || (asked.token !== undefined && page.length > 0 && bytes > MAX_PAGE_BYTES);
      if (isCut) break;
      page.push(row);
    }
    const total = (told.total ?? told.pages ?? told.count) ? await totalOf(data, query) : 0;
    const facts: Record<keyof typeof told, Json> = {
      token: isCut && asked.token ? check + Buffer.from(page.at(-1)?.key ?? "").toString("base64url") : "",
      total,
      pages: Math.ceil(total / size),
      count: told.total ? page.length : total,
      hasMore: isCut,
      size: size === MAX_UNPAGED ? page.length : size,
      offset,
      number,
    };
    const said: JsonObject = {};
    for (const [name, field] of Object.entries(told)) setField(said, field, facts[name as keyof typeof told]);
    return { page, response: holders.response ? { [holders.response.protoName]: said } : said };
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

  private lastKeyIn(request: Json | undefined, check: string): string | undefined {
    const token = textOf(request, this.asked.token);
    if (token === "") return undefined;
    const key = Buffer.from(token.slice(CHECK_LENGTH), "base64url").toString();
    if (!problemWithKey(key) && check + Buffer.from(key).toString("base64url") === token) return key;
    throw badArgument(
      `${this.asked.token?.protoName} ${quote(token)} is not from this list, or the request's other fields have changed`,
    );
  }
}

function countIn(request: Json | undefined, field: Field | undefined): number {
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
  const { collection, prefix, accepts, filter, isShortFirst } = query;
  for (let after = start, limit = wanted; ; limit *= 2) {
    const rows = await data.page(collection, {
      prefix,
      after,
      isShortFirst,
      limit: Math.min(limit, MAX_PAGE_SIZE + 1),
    });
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
