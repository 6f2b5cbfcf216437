import type { Limits } from "./engine/limits.js";
import type { PortRange } from "./engine/workspaces/dedicated-ports.js";
import type { FileOptions } from "./files/load-files.js";
import type { TlsOptions } from "./grpc/tls.js";

/** How a server runs. Each option is also a flag of `stubwire serve`. */
export interface ServerOptions extends Partial<Limits>, TlsOptions, FileOptions {
  readonly host: string;
  /** 0 picks a free port. */
  readonly httpPort: number;
  readonly grpcPort: number;
  /** A file, or `:memory:`. */
  readonly db: string;
  /** Reload `mocks` and `proto` when they change. */
  readonly watch?: boolean;
  readonly publicHttpUrl?: string;
  readonly publicGrpcEndpoint?: string;
  /** Where dedicated ports come from. The default is any free port. */
  readonly workspacePorts?: PortRange;
  /** How long a stopping server waits for open calls. */
  readonly drainMs?: number;
}

export const DEFAULT_DRAIN_MS = 5000;
