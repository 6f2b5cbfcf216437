import type { FastifyRequest } from "fastify";
import type { WorkspaceRecord } from "../engine/workspaces/store.js";
import { type TlsMode, tlsModeOf } from "../net/tls.js";
import type { ControlOptions } from "./context.js";

export interface Addresses {
  readonly httpUrl: string;
  readonly grpcEndpoint: string;
  readonly grpcTls: TlsMode;
}

/** Where the sender of a request can reach a workspace: the public addresses if set, else the host that it used. */
export function addressesFor(
  request: FastifyRequest,
  workspace: WorkspaceRecord,
  options: ControlOptions,
  grpcPort: number,
): Addresses {
  const shared = options.publicGrpcEndpoint ?? `${request.hostname}:${grpcPort}`;
  return {
    httpUrl: options.publicHttpUrl?.replace(/\/+$/, "") ?? `${request.protocol}://${request.host}`,
    grpcEndpoint: workspace.port === null ? shared : shared.replace(/\d+$/, String(workspace.port)),
    grpcTls: options.publicGrpcTls && workspace.port === null ? "required" : tlsModeOf(options),
  };
}
