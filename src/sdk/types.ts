/// <reference lib="esnext.disposable" preserve="true" />
// The SDK's public types. What goes to the control API keeps that API's snake_case keys, so a mock reads the same in
// code, in a file and in curl.

export type CallKind = "unary" | "server_stream" | "client_stream" | "bidi_stream";

/** Lower-case names; a list where a name repeats; `-bin` values in base64. */
export type Metadata = Record<string, string | string[]>;

/** Milliseconds: fixed, drawn evenly from a range, or log-normal with these percentiles. */
export type Delay = number | { min: number; max: number } | { p50: number; p99: number };

/** Which calls are meant. */
export interface CallPattern {
  /** `/package.Service/Method`; for ptag, the function's name. */
  method: string;
  /** Fields that the request must have, at any depth. Operators such as `$gt` stand where a value would. */
  match_conditions?: object;
  match_metadata?: object;
  /** For a client stream: one condition for each message, in order; or operators over the list of them. */
  match_stream?: object;
  /** A CEL expression. */
  match_expr?: string;
  /** For ptag: names for the function's arguments. */
  args?: readonly string[];
}

export interface Reply {
  response?: unknown;
  stream?: readonly { response: unknown; delay_ms?: Delay }[];
  /** `code` is 1 to 16, or a name such as `NOT_FOUND`. */
  error?: { code: number | string; message?: string; details?: readonly object[] };
  headers?: object;
  trailers?: object;
  delay_ms?: Delay;
  fault?: "hang" | "reset_stream" | "goaway" | "close_connection" | "malformed_message";
  keep_open?: boolean;
  /** Makes up the messages from the schema, with `response` laid over them. */
  generate?: boolean;
}

export interface Mock extends CallPattern, Reply {
  /** `grpc`, the default, or `ptag`. */
  protocol?: string;
  name?: string;
  kind?: CallKind;
  /** The highest wins. The default is 1. */
  priority?: number;
  times?: number;
  probability?: number;
  scenario?: { name: string; state?: string; next?: string };
  on_open?: boolean;
  /** One reply for each call; the last repeats. */
  sequence?: readonly Reply[];
  /** Evaluates `{{ CEL }}` in the reply's strings. */
  template?: boolean;
  /** Forwards the call. Only with this may `method` be `/package.Service/*` or `*`. */
  proxy?: { upstream: string; tls?: boolean; record?: boolean };
}

export interface StoredMock extends Mock {
  mock_id: string;
  call_count: number;
  created_at: string;
  /** In the reply to a write: what is probably a mistake. They also go to standard error. */
  warnings?: { message: string; pointer?: string }[];
}

export interface Failure {
  path: string;
  operator: string;
  expected?: unknown;
  /** Left out when the call had nothing there. */
  actual?: unknown;
  suggestion?: string;
}

export interface LoggedCall {
  request_id: string;
  method: string;
  kind: CallKind;
  transport: string;
  metadata: Metadata;
  trace_id: string | null;
  request?: unknown;
  response?: unknown;
  requests?: unknown[];
  responses?: unknown[];
  request_count?: number;
  response_count?: number;
  headers?: Metadata;
  trailers?: Metadata;
  /** Null while the call is open. */
  status: { code: number; name: string; message: string; details?: unknown[] } | null;
  mock_id: string | null;
  mock_ids?: string[];
  matched: boolean;
  started_at: string;
  duration_ms: number | null;
  fault?: string;
  upstream?: string;
  not_recorded?: string;
  near_misses?: { mock_id: string; name?: string; reason?: string; failures: Failure[] }[];
  ignored_fields?: string[];
  before_reset?: boolean;
  interrupted?: boolean;
  truncated?: boolean;
}

export interface LogFilter {
  method?: string;
  mock_id?: string;
  /** A code, by number or name. */
  status?: number | string;
  matched?: boolean;
  trace_id?: string;
  since?: Date | string;
  /** The default is all that the log holds. */
  limit?: number;
}

export type Expectation = (
  | (CallPattern & { count?: { exactly?: number; at_least?: number; at_most?: number } })
  | { in_order: readonly CallPattern[] }
) & {
  /** Wait up to this long for it to come true. */
  timeout_ms?: number;
};

export interface CallOptions {
  /** The call fails with DEADLINE_EXCEEDED after this long. */
  timeoutMs?: number;
  metadata?: Metadata;
  /** Cancels the call. */
  signal?: AbortSignal;
}

export interface ClientOptions {
  /** Use TLS, with PEM text where the system's authorities do not do. The default is plaintext, if the server takes it. */
  tls?: boolean | { ca?: string; cert?: string; key?: string };
}

/** A service whose types are not known: await a call for its one response, or iterate it for a stream. */
export type UntypedService = Record<
  string,
  (request?: object, options?: CallOptions) => Promise<unknown> & AsyncIterable<unknown>
>;

export interface Workspace extends AsyncDisposable {
  /** Send it as `workspace-id` metadata, unless the workspace has a dedicated port. */
  readonly id: string;
  readonly grpcEndpoint: string;
  readonly dashboardUrl: string;

  mock(mock: Mock): Promise<StoredMock>;
  /** All or nothing. */
  mock(mocks: readonly Mock[]): Promise<StoredMock[]>;
  /**
   * Uploads what `--proto` takes, by path; or `.proto` text by name. `protoPath` has folders that are searched for
   * imports only. Warnings go to standard error.
   */
  schema(
    source: string | readonly string[] | { files: Record<string, string> },
    options?: { protoPath?: string | readonly string[] },
  ): Promise<void>;
  /** The log, newest first. */
  requests(filter?: LogFilter): Promise<LoggedCall[]>;
  /** Gives the number of matching calls. Throws a `VerifyError` if the expectation does not hold. */
  verify(expectation: Expectation): Promise<number>;
  /** Clears the log, the counters and the scenario states. Mocks stay. */
  reset(): Promise<void>;
  /** Calls a service's methods as functions, which throw a `CallError`. `stubwire types` writes `Service`. */
  client<Service extends object = UntypedService>(service: string, options?: ClientOptions): Service;
  /** Closes its clients, and deletes the workspace if `createWorkspace` made it. */
  close(): Promise<void>;
}

export interface WorkspaceSettings {
  name?: string;
  ttl_hours?: number;
  dedicated_port?: boolean;
  seed?: number;
}

/** A server, in this process or elsewhere. */
export interface Stubwire extends AsyncDisposable {
  readonly httpUrl: string;
  createWorkspace(settings?: WorkspaceSettings): Promise<Workspace>;
  /** A workspace that exists already, such as `default`. */
  workspace(id: string): Promise<Workspace>;
  /** Closes every workspace that it gave out, and stops the server if `startServer` started it. */
  close(): Promise<void>;
}

export interface ConnectOptions {
  adminToken?: string;
}

/** These mean what the flags of `stubwire serve` do. The defaults are free ports on loopback, in memory. */
export interface StartOptions {
  host?: string;
  httpPort?: number;
  grpcPort?: number;
  db?: string;
  mocks?: string | readonly string[];
  proto?: string | readonly string[];
  protoPath?: string | readonly string[];
  tlsCert?: string;
  tlsKey?: string;
  tlsClientCa?: string;
  tlsOnly?: boolean;
  allowUpstream?: readonly string[];
  generate?: boolean;
}
