import type { Json } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import type { Send } from "../effects/send-effect.js";
import type { CallLog } from "../log/call-log.js";
import { CallLogger } from "../log/call-logger.js";
import type { CallChannel } from "../protocol/call-channel.js";
import type { CallKind } from "../protocol/call-kind.js";
import type { MethodCodec } from "../protocol/codec.js";
import type { Reply } from "../replies/reply.js";
import type { ReplyTarget } from "../replies/steps/step.js";
import type { StateStore } from "../selection/state.js";
import type { ReachableCall, Workspace } from "../workspaces/workspace.js";
import type { Workspaces } from "../workspaces/workspaces.js";
import { Footprint } from "./footprint.js";
import { Inbox } from "./inbox.js";
import { inject } from "./inject.js";
import { Outbox } from "./outbox.js";
import type { Forward } from "./player.js";
import type { ReadAside } from "./read-message.js";

export interface CallMetrics {
  unmatchedCalls: number;
  unroutedCalls: number;
  countCall(transport: string, code: number, durationMs: number): void;
}

/** Delivers the sends of one call on every server, in order. For each, it gives the number of calls that got it. */
export type Broadcast = (workspaceId: string, senderId: string, sends: readonly Send[]) => Promise<number[]>;

/** What a call needs beyond its workspace. */
export interface CallServices {
  readonly log: Pick<CallLog, "claim" | "begin" | "count">;
  readonly readAside: ReadAside;
  readonly forward: Forward;
  readonly workspaces: Workspaces;
  readonly states: StateStore;
  /** Make up a reply for a method that has a schema and no mocks. */
  readonly generatesReplies: boolean;
  /** Emulate every method that can be, when no mock takes the call. */
  readonly emulates: boolean;
  readonly broadcast: Broadcast;
  /** Say in each reply's headers which mock gave it. */
  readonly namesMock: boolean;
  /** In every workspace, refuse a request that breaks its schema's rules. */
  readonly checksRequests: boolean;
  readonly metrics: CallMetrics;
  readonly limits: Limits;
}

/** A call inside its workspace. It holds together the parts that serve it, and leaves all work to them. */
export class Exchange implements ReachableCall {
  readonly logger: CallLogger;
  readonly footprint: Footprint;
  readonly inbox: Inbox;
  readonly outbox: Outbox;

  constructor(
    readonly channel: CallChannel,
    readonly workspace: Workspace,
    readonly services: CallServices,
  ) {
    const kind = workspace.kindOf(channel.call.method);
    this.logger = new CallLogger(workspace.id, channel, kind, services.log, services.limits);
    this.footprint = new Footprint(channel, this.logger);
    this.inbox = new Inbox(this);
    this.outbox = new Outbox(this);
  }

  get requestId(): string {
    return this.logger.record.id;
  }

  /** The one whose mocks answer. In an envelope, it is known only once the request has been read. */
  get method(): string {
    return this.logger.record.method;
  }

  get kind(): CallKind {
    return this.logger.record.kind;
  }

  get codec(): MethodCodec {
    return this.workspace.catalog.codec(this.method);
  }

  /** What a reply made during this call is checked against. */
  get replyTarget(): ReplyTarget {
    const { catalog } = this.workspace;
    const { method, kind, codec, services } = this;
    return { protocol: catalog.protocolOf(method), codec, catalog, kind, limits: services.limits };
  }

  get takesSends(): boolean {
    const { matched, upstream } = this.logger.record;
    return !upstream && (matched || this.kind === "bidi_stream");
  }

  keptRequests(): Promise<Json[]> {
    return this.inbox.keptRequests();
  }

  inject(reply: Reply): void {
    inject(this, reply);
  }
}
