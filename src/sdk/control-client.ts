import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { messageOf } from "../base/errors.js";
import { stringifyJson } from "../base/json.js";
import { parseStoredJson } from "../text/parse-json.js";
import type { LoggedCall } from "./api.generated.js";
import { ApiError } from "./errors.js";
import { toJson } from "./to-json.js";

export const workspacePath = (id: string): string => `/api/v1/workspaces/${encodeURIComponent(id)}`;

export function withQuery(path: string, query: object): string {
  const given = Object.entries(toJson(query) as object).map(([key, value]): [string, string] => [key, String(value)]);
  return given.length === 0 ? path : `${path}?${new URLSearchParams(given)}`;
}

/** Speaks the control API. It avoids `fetch`, which tests often replace, and which gives up on long waits. */
export class ControlClient {
  readonly url: string;

  constructor(
    url: string,
    private readonly adminToken?: string,
  ) {
    if (!/^https?:\/\//.test(url) || !URL.canParse(url))
      throw new TypeError("The server's URL must start with http:// or https://");
    this.url = url.replace(/\/+$/, "");
  }

  /** Gives the body of a success, or of a failed verification; throws for anything else. */
  async send<T>(method: string, path: string, body?: unknown): Promise<T> {
    const response = await this.open(method, path, body === undefined ? undefined : stringifyJson(toJson(body)));
    return (response.statusCode === 204 ? void response.resume() : await this.bodyOf(response)) as T;
  }

  /** Every item of a list that comes in pages. */
  async *list<T>(path: string, key: string, query: object = {}): AsyncIterable<T> {
    let cursor: string | undefined;
    do {
      const page = await this.send<Record<string, T[]> & { next_cursor: string | null }>(
        "GET",
        withQuery(path, { limit: 1000, ...query, cursor }),
      );
      yield* page[key] as T[];
      cursor = page.next_cursor ?? undefined;
    } while (cursor);
  }

  /** Resolves once the server is sending. The calls end with the stream, however that comes about. */
  async follow(workspaceId: string, filter: object, signal: AbortSignal): Promise<AsyncIterable<LoggedCall>> {
    const response = await this.open(
      "GET",
      withQuery(`${workspacePath(workspaceId)}/requests/stream`, filter),
      undefined,
      signal,
    );
    const lines = createInterface({ input: response });
    response.on("close", () => lines.close());
    const queued = lines[Symbol.asyncIterator]();
    return (async function* () {
      try {
        for await (const line of queued)
          if (line.startsWith('data: {"request_id"')) yield parseStoredJson(line.slice(6)) as unknown as LoggedCall;
      } catch {
        // A connection that breaks is the end of the stream.
      }
    })();
  }

  private async open(
    method: string,
    path: string,
    body: string | undefined,
    signal?: AbortSignal,
  ): Promise<IncomingMessage> {
    const { request } = await (this.url.startsWith("https:") ? import("node:https") : import("node:http"));
    const headers = {
      ...(body !== undefined && { "content-type": "application/json" }),
      ...(this.adminToken && { authorization: `Bearer ${this.adminToken}` }),
    };
    const sent = request(this.url + path, { method, headers, signal }).on("error", () => {});
    const [response] = (await once(sent.end(body), "response").catch((error) => {
      throw new ApiError(`Cannot reach Stubwire at ${this.url}: ${messageOf(error) || error.code}`, "unreachable");
    })) as [IncomingMessage];
    const { statusCode = 0 } = response;
    if (statusCode < 300 || statusCode === 417) return response;
    const { error } = (await this.bodyOf(response)) as { error?: { code: string; message: string; pointer?: string } };
    throw error?.code ? new ApiError(error.message, error.code, error.pointer) : this.notStubwire(response);
  }

  private async bodyOf(response: IncomingMessage): Promise<unknown> {
    const body = await text(response);
    if (!response.headers["content-type"]?.startsWith("application/json")) throw this.notStubwire(response);
    return parseStoredJson(body);
  }

  private notStubwire({ statusCode }: IncomingMessage): ApiError {
    return new ApiError(`${this.url} answered ${statusCode}, and not as Stubwire's HTTP port does`, "unreachable");
  }
}
