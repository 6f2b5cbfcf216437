/// <reference lib="esnext.disposable" preserve="true" />
// The SDK's public types. What goes to the control API keeps that API's snake_case keys, so a mock reads the same in
// code, in a file and in curl.

import type { Expectation, LoggedCall, LogQuery, Metadata, Mock, NewWorkspace, StoredMock } from "./api.generated.js";

export interface LogFilter extends Omit<LogQuery, "status" | "since"> {
  /** A code, by number or name. */
  status?: number | string;
  since?: Date | string;
  /** The default is all that the log holds. */
  limit?: number;
}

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

export interface Collection<T> {
  get(key: string | number | bigint): Promise<T | undefined>;
  put(key: string | number | bigint, record: T): Promise<void>;
  /** A key that is not there is no error. */
  delete(key: string | number | bigint): Promise<void>;
  /** In order of key. */
  all(): Promise<Map<string, T>>;
  clear(): Promise<void>;
}

export interface Workspace extends AsyncDisposable {
  /** Send it as `workspace-id` metadata, unless the workspace has a dedicated port. */
  readonly id: string;
  readonly grpcEndpoint: string;
  /** Set if it has a port for ONC RPC. */
  readonly oncEndpoint: string | undefined;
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
  /**
   * Clears the log, the counters, the scenario states and the data. With `mocks`, the mocks and data go back to what
   * the files, or `from`, gave.
   */
  reset(options?: { mocks?: boolean }): Promise<void>;
  /** The records that effects and emulation read and write. */
  data<T = unknown>(collection: string): Collection<T>;
  /** Calls a service's methods as functions, which throw a `CallError`. `stubwire types` writes `Service`. */
  client<Service extends object = UntypedService>(service: string, options?: ClientOptions): Service;
  /** Closes its clients, and deletes the workspace if `createWorkspace` made it. */
  close(): Promise<void>;
}

export interface WorkspaceSettings extends NewWorkspace {
  name?: string;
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
  oncPort?: number;
  oncUdp?: boolean;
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
  emulate?: boolean;
  mockHeader?: boolean;
  checkRequests?: boolean;
}
