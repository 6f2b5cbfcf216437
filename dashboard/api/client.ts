import { parseJson, stringifyJson } from "../json.js";
import { askForToken, savedToken } from "./token.js";

export class ApiError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly pointer?: string,
  ) {
    super(message);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
export const hasCode = (error: unknown, code: string): boolean => error instanceof ApiError && error.code === code;

export const pointerOf = (error: unknown): string => (error instanceof ApiError && error.pointer) || "";

export const UNREACHABLE = "The server cannot be reached";

/** The Date header has whole seconds, so a smaller difference is noise. */
const MIN_CLOCK_SKEW_MS = 5000;
let clockSkewMs = 0;

/** Times in replies are by the server's clock, which the browser's may not agree with. */
export const serverNow = (): number => Date.now() + clockSkewMs;

/** Text is sent as it is, so that the server reads what the user wrote. */
type Body = string | FormData | Blob | object;

interface Options {
  readonly signal?: AbortSignal;
  readonly headers?: Record<string, string>;
}

export interface Versioned<T> {
  readonly value: T;
  readonly etag: string;
}

/** The control API below one path. URLs are relative, so that a proxy may serve it all under a prefix. */
export class Api {
  private readonly base: string;

  constructor(workspaceId?: string) {
    this.base = `api/v1/workspaces${workspaceId ? `/${encodeURIComponent(workspaceId)}` : ""}`;
  }

  get<T>(path = "", signal?: AbortSignal): Promise<T> {
    return this.send("GET", path, undefined, { signal });
  }

  async send<T = void>(method: string, path = "", body?: Body, options?: Options): Promise<T> {
    return (await this.sendForVersion<T>(method, path, body, options)).value;
  }

  async sendForVersion<T>(method: string, path: string, body?: Body, options?: Options): Promise<Versioned<T>> {
    const response = await this.open(method, path, body, options);
    const text = await response.text();
    return { value: (text ? parseJson(text) : undefined) as T, etag: response.headers.get("etag") ?? "" };
  }

  /** Gives a successful response with its body unread. On a 401 it asks for the token and tries again. */
  async open(method: string, path: string, body?: Body, { signal, headers: given }: Options = {}): Promise<Response> {
    const isRaw = typeof body !== "object" || body instanceof FormData || body instanceof Blob;
    const payload = isRaw ? body : stringifyJson(body);
    for (;;) {
      const token = savedToken();
      const headers = { ...given, ...(token && { authorization: `Bearer ${token}` }) };
      const response = await fetch(this.base + path, { method, body: payload, headers, signal }).catch(() => {
        throw new ApiError("unreachable", UNREACHABLE);
      });
      const skewMs = Date.parse(response.headers.get("date") ?? "") - Date.now();
      clockSkewMs = Math.abs(skewMs) > MIN_CLOCK_SKEW_MS ? skewMs : 0;
      if (response.ok) return response;
      const refusal = await refusalOf(response);
      if (refusal.code !== "unauthorized" || !(await askForToken(token))) throw refusal;
    }
  }
}

async function refusalOf(response: Response): Promise<ApiError> {
  const { error } = await response.json().catch(() => ({}));
  return error?.message
    ? new ApiError(error.code, error.message, error.pointer)
    : new ApiError("unreachable", `The server answered with HTTP ${response.status}`);
}
