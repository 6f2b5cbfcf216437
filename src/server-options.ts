import { StubwireError } from "./base/errors.js";
import type { Limits } from "./base/limits.js";
import type { ControlOptions } from "./control/context.js";
import type { PortRange } from "./engine/workspaces/dedicated-ports.js";
import type { FileOptions } from "./files/load-files.js";
import { hostAndPort, reachableHost } from "./net/listen.js";
import { tlsModeOf } from "./net/tls.js";

/** How a server runs. Each option is also a flag of `stubwire serve`. */
export interface ServerOptions extends Partial<Limits>, ControlOptions, FileOptions {
  /** 0 picks a free port. */
  readonly httpPort: number;
  readonly grpcPort: number;
  /** Where the workspace `default` takes ONC RPC. */
  readonly oncPort?: number;
  /** Answer ONC RPC over UDP even on an address that is not loopback. */
  readonly oncUdp?: boolean;
  /** A file, `:memory:`, or a `postgres://` URL. */
  readonly db: string;
  /** Reload `mocks` and `proto` when they change. */
  readonly watch?: boolean;
  /** Addresses and ranges of proxies whose `X-Forwarded-` headers are believed. */
  readonly trustProxy?: readonly string[];
  /** How long a stopping server goes on serving while `/readyz` fails. */
  readonly drainDelayMs?: number;
  /** The only `host:port` targets that the server will ever dial. */
  readonly allowUpstream?: readonly string[];
  /** Make up a reply for every method that has a schema and no mocks. */
  readonly generate?: boolean;
  /** Answer Create, Get, List, Update and Delete from data, for every service with a schema. */
  readonly emulate?: boolean;
  /** Say in each reply's headers which mock gave it. */
  readonly mockHeader?: boolean;
  /** In every workspace, refuse requests that break the `buf.validate` rules of their schema. */
  readonly checkRequests?: boolean;
  /** Where dedicated ports come from. The default is any free port. */
  readonly workspacePorts?: PortRange;
  /** How long a stopping server waits for open calls. */
  readonly drainMs?: number;
}

/** Whether there is a workspace `default`. Throws for a flag that needs one, or that cannot serve it. */
export function hasFiles(options: ServerOptions): boolean {
  const { mocks, proto, protoPath, watch, oncPort } = options;
  const hasSome = (mocks ?? proto ?? protoPath) !== undefined;
  if (watch && !hasSome) throw new StubwireError("cannot_start", "--watch needs --mocks or --proto");
  if (oncPort !== undefined && !hasSome)
    throw new StubwireError(
      "cannot_start",
      '--onc-port needs --mocks or --proto; any other workspace asks for its own with {"onc_port": true}',
    );
  if (oncPort !== undefined && tlsModeOf(options) === "required")
    throw new StubwireError("cannot_start", "--onc-port has no TLS, and this server is to take calls only over TLS");
  return hasSome;
}

export interface Addresses {
  readonly httpUrl: string;
  readonly grpcEndpoint: string;
  readonly oncEndpoint: string | undefined;
}

/** Where this machine reaches a server that listens on these ports. */
export function addressesOf(host: string, ports: Pick<ServerOptions, "httpPort" | "grpcPort" | "oncPort">): Addresses {
  const at = (port: number): string => hostAndPort(reachableHost(host), port);
  const { httpPort, grpcPort, oncPort } = ports;
  return {
    httpUrl: `http://${at(httpPort)}`,
    grpcEndpoint: at(grpcPort),
    oncEndpoint: oncPort === undefined ? undefined : at(oncPort),
  };
}
