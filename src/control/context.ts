import type { Static, TSchema } from "@sinclair/typebox";
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyTypeProvider,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import type { ConnectionGate } from "../connection-gate.js";
import type { CallLog } from "../engine/calls/call-log.js";
import type { Send } from "../engine/calls/send-into-call.js";
import type { ErrorReporter } from "../engine/errors.js";
import type { Limits } from "../engine/limits.js";
import type { Upstreams } from "../engine/proxy/upstream.js";
import type { StateStore } from "../engine/workspaces/state.js";
import type { Workspaces } from "../engine/workspaces/workspaces.js";
import type { Metrics } from "../metrics.js";
import type { ServerOptions } from "../options.js";
import type { WebHandler } from "../web/web-handler.js";

/** What the routes work with. */
export interface ControlContext {
  readonly workspaces: Workspaces;
  readonly log: CallLog;
  readonly states: StateStore;
  readonly limits: Limits;
  /** Aborts when the server begins to stop. */
  readonly closing: AbortSignal;
  readonly report: ErrorReporter;
  readonly options: ServerOptions;
  readonly upstreams: Upstreams;
  readonly metrics: Metrics;
  readonly gate: ConnectionGate;
  /** Sees each request first. */
  readonly takeWebCall: WebHandler;
  isTrustedProxy(address: string): boolean;
  /** False if the call is not open on any server. */
  sendIntoCall(send: Send): Promise<boolean>;
  grpcPort(): number;
  /** Throws when the server should get no traffic. */
  checkReady(): Promise<void>;
}

interface TypeBoxProvider extends FastifyTypeProvider {
  validator: this["schema"] extends TSchema ? Static<this["schema"]> : unknown;
  serializer: unknown;
}

/** Fastify, with the types of requests taken from their schemas. */
export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  TypeBoxProvider
>;
