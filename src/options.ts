import type { AccessOptions } from "./control/access.js";
import type { Limits } from "./engine/limits.js";
import type { PortRange } from "./engine/workspaces/dedicated-ports.js";
import type { FileOptions } from "./files/load-files.js";
import type { TlsOptions } from "./grpc/tls.js";

/** How a server runs. Each option is also a flag of `stubwire serve`. */
export interface ServerOptions extends Partial<Limits>, TlsOptions, FileOptions, AccessOptions {
  /** 0 picks a free port. */
  readonly httpPort: number;
  readonly grpcPort: number;
  /** A file, `:memory:`, or a `postgres://` URL. */
  readonly db: string;
  /** Reload `mocks` and `proto` when they change. */
  readonly watch?: boolean;
  readonly publicGrpcEndpoint?: string;
  /** Says that a proxy puts TLS in front of the shared gRPC port. */
  readonly publicGrpcTls?: boolean;
  /** Addresses and ranges of proxies whose `X-Forwarded-` headers are believed. */
  readonly trustProxy?: readonly string[];
  /** How long a stopping server goes on serving while `/readyz` fails. */
  readonly drainDelayMs?: number;
  /** The only `host:port` targets that the server will ever dial. */
  readonly allowUpstream?: readonly string[];
  /** Make up a reply for every method that has a schema and no mocks. */
  readonly generate?: boolean;
  /** Where dedicated ports come from. The default is any free port. */
  readonly workspacePorts?: PortRange;
  /** How long a stopping server waits for open calls. */
  readonly drainMs?: number;
}

export const DEFAULT_DRAIN_MS = 5000;
