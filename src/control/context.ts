import type { Static, TSchema } from "@sinclair/typebox";
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyTypeProvider,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import type { ErrorReporter } from "../base/errors.js";
import type { Tally } from "../base/tally.js";
import type { Engine } from "../engine/actions/engine.js";
import type { CallSender } from "../engine/actions/send-into-call.js";
import type { Upstreams } from "../engine/protocol/upstream.js";
import type { AccessOptions } from "../net/access.js";
import type { TlsOptions } from "../net/tls.js";
import type { Family, Metrics } from "./metrics.js";

export interface ControlOptions extends AccessOptions, TlsOptions {
  readonly publicGrpcEndpoint?: string;
  /** Says that a proxy puts TLS in front of the shared gRPC port. */
  readonly publicGrpcTls?: boolean;
}

/** What the routes work with. */
export interface ControlContext extends Engine {
  /** Aborts when the server begins to stop. */
  readonly closing: AbortSignal;
  readonly report: ErrorReporter;
  readonly options: ControlOptions;
  readonly upstreams: Upstreams;
  readonly metrics: Metrics;
  /** Those of the whole server. */
  readMetrics(): Family[] | Promise<Family[]>;
  /** By workspace. */
  readonly watcherTally: Tally;
  /** By client. */
  readonly requestTally: Tally;
  isTrustedProxy(address: string): boolean;
  readonly sendIntoCall: CallSender;
  grpcPort(): number;
  defaultOncPort(): number | null;
  /** Throws when the server should get no traffic. */
  checkReady(): Promise<void>;
}

interface TypeBoxProvider extends FastifyTypeProvider {
  validator: this["schema"] extends TSchema ? Static<this["schema"]> : unknown;
  serializer: this["schema"] extends TSchema ? Static<this["schema"]> : unknown;
}

/** Fastify, with the types of requests and replies taken from their schemas. */
export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  TypeBoxProvider
>;
