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

export const UNREACHABLE = "The server cannot be reached";

/** The Date header has whole seconds, so a smaller difference is noise. */
const MIN_CLOCK_SKEW_MS = 5000;
let clockSkewMs = 0;

/** Times in replies are by the server's clock, which the browser's may not agree with. */
export const serverNow = (): number => Date.now() + clockSkewMs;

/** Text is sent as it is, so that the server reads what the user wrote. */
type Body = string | FormData | object;

/** The control API below one path. URLs are relative, so that a proxy may serve it all under a prefix. */
export class Api {
  private readonly base: string;

  constructor(workspaceId?: string) {
    this.base = `api/v1/workspaces${workspaceId ? `/${encodeURIComponent(workspaceId)}` : ""}`;
  }

  get<T>(path = "", signal?: AbortSignal): Promise<T> {
    return this.send("GET", path, undefined, signal);
  }

  async send<T = void>(method: string, path = "", body?: Body, signal?: AbortSignal): Promise<T> {
    const text = await (await this.open(method, path, body, signal)).text();
    return (text ? parseJson(text) : undefined) as T;
  }

  /** Gives a successful response with its body unread. On a 401 it asks for the token and tries again. */
  async open(method: string, path: string, body?: Body, signal?: AbortSignal): Promise<Response> {
    const payload = typeof body === "object" && !(body instanceof FormData) ? stringifyJson(body) : body;
    for (;;) {
      const token = savedToken();
      const headers: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};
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
