import type { Static, TSchema } from "@sinclair/typebox";
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyRequest,
  FastifyTypeProvider,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import type { CallLog } from "../engine/calls/call-log.js";
import type { ErrorReporter } from "../engine/errors.js";
import type { Limits } from "../engine/limits.js";
import type { StateStore } from "../engine/workspaces/state.js";
import type { WorkspaceRecord } from "../engine/workspaces/store.js";
import type { Workspaces } from "../engine/workspaces/workspaces.js";
import type { Addresses } from "./addresses.js";

/** What the routes work with. */
export interface ControlContext {
  readonly workspaces: Workspaces;
  readonly log: CallLog;
  readonly states: StateStore;
  readonly limits: Limits;
  /** Aborts when the server begins to stop. */
  readonly closing: AbortSignal;
  readonly report: ErrorReporter;
  /** The addresses that a reply to this request gives for a workspace. */
  addresses(request: FastifyRequest, workspace: WorkspaceRecord): Addresses;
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
