import { type CallKind, type Response, streamsResponses } from "../catalog.js";
import { invalid, StubwireError } from "../errors.js";
import type { Limits } from "../limits.js";
import type { Metadata } from "../metadata.js";
import { drawDelay } from "../mocks/delay.js";
import type { Mock } from "../mocks/mock.js";
import { compileReply, type Reply, type ReplyMessage, type ReplyTarget } from "../mocks/reply.js";
import type { ReplySpec } from "../mocks/reply-spec.js";
import type { Upstreams } from "../proxy/upstream.js";
import type { Random } from "../random.js";
import { OK, type Status } from "../status.js";
import type { StateStore } from "../workspaces/state.js";
import type { Workspace } from "../workspaces/workspace.js";
import type { Workspaces } from "../workspaces/workspaces.js";
import { CALL_ENDED, type CallChannel } from "./call-channel.js";
import type { CallLog } from "./call-log.js";
import { CallRecord } from "./call-record.js";
import { type Fault, MALFORMED_MESSAGE } from "./faults.js";
import { Inbox, type Received } from "./inbox.js";
import { forLog, type LoggedMessage, type MessageList, unread } from "./message-list.js";
import type { ReadAside } from "./read-message.js";

/** Sending one above this counts towards the workspace's share of time. */
const LARGE_RESPONSE_LENGTH = 64 * 1024;

export interface CallMetrics {
  unmatchedCalls: number;
  unroutedCalls: number;
  countCall(transport: string, code: number, durationMs: number): void;
}

/** What a call needs beyond its workspace. */
export interface CallServices {
  readonly log: Pick<CallLog, "claim" | "save" | "count">;
  readonly readAside: ReadAside;
  readonly workspaces: Workspaces;
  readonly states: StateStore;
  readonly upstreams: Upstreams;
  /** Make up a reply for a method that has a schema and no mocks. */
  readonly generatesReplies: boolean;
  readonly metrics: CallMetrics;
  /** Hears of each call that has ended unmatched, in any workspace. */
  readonly onUnmatched: ((record: CallRecord) => void) | undefined;
  readonly limits: Limits;
}

/** A call inside its workspace: it plays replies, and keeps the log and the count of its memory current. */
export class Exchange {
  readonly record: CallRecord;
  readonly inbox: Inbox;
  /** Of the log text that the call alone holds. A fixed reply's belongs to its mock. */
  private ownTextLength = 0;
  /** Of a reply that was made for this call, while it is played. */
  private replyBytes = 0;
  private trailers: Metadata | undefined;
  private headersSent = false;

  constructor(
    readonly channel: CallChannel,
    readonly workspace: Workspace,
    readonly services: CallServices,
  ) {
    const { log, limits } = services;
    const { call, startedAt } = channel;
    const record = new CallRecord(workspace.id, call, workspace.kindOf(call.method), startedAt, limits);
    this.record = record;
    this.inbox = new Inbox(this);
    log.save(record);
    channel.onEnd((status) => {
      if (channel.refusedBytes > 0) record.requests.add(unread(channel.refusedBytes));
      record.status = status;
      record.durationMs = Math.round(channel.elapsedMs * 1000) / 1000;
      log.save(record);
      if (!record.matched) services.onUnmatched?.(record);
    });
  }

  get kind(): CallKind {
    return this.record.kind;
  }

  /** What a reply made during this call is checked against. */
  get replyTarget(): ReplyTarget {
    const { catalog } = this.workspace;
    return { kind: this.kind, codec: catalog.codec(this.record.method), catalog, limits: this.services.limits };
  }

  /** Adds a message to the log, or puts it in the place of its stand-in. */
  log(list: MessageList, message: LoggedMessage | undefined, standIn?: LoggedMessage): void {
    const before = list.length;
    if (!standIn) list.add(message);
    else if (message) list.replace(standIn, message);
    this.ownTextLength += list.length - before;
    this.noteChange();
    this.recount();
  }

  /** Tells the channel what the call holds. Text may take two bytes for each character. */
  recount(): void {
    const { inbox, record } = this;
    const textBytes = 2 * Math.min(this.ownTextLength, record.textLength);
    this.channel.keep(Math.max(inbox.wireBytes, inbox.heapBytes + textBytes, this.replyBytes) + inbox.overheadBytes);
  }

  /** Notes who takes the call; no mock means the method's fallback. */
  answeredBy(mock: Mock | undefined): void {
    this.record.matched = true;
    this.noteChange();
    if (mock) this.record.addMock(mock.id);
  }

  /** Sends a reply. An error or a fault ends the call; ending it otherwise is for the caller to do. */
  async play(reply: Reply, random: Random, isFixed: boolean): Promise<void> {
    const { channel } = this;
    if (!isFixed) this.holdReply(reply.messages.reduce((sum, { response }) => sum + 2 * response.text.length, 0));
    if (reply.delay !== 0) await channel.sleep(drawDelay(reply.delay, random));
    // A client that waits for the stream to open needs headers; an error alone must come without, or it is not retried.
    if (channel.status) throw CALL_ENDED;
    if (reply.headers || reply.keepOpen) this.sendHeaders(reply.headers);
    this.trailers = reply.trailers ?? this.trailers;
    const { messages } = reply;
    const endsAtOnce = reply.error !== undefined || (this.kind !== "bidi_stream" && !reply.keepOpen && !reply.fault);
    for (let i = 0; i < messages.length; i++) {
      const { delay, response } = messages[i] as ReplyMessage;
      if (delay !== 0) await channel.sleep(drawDelay(delay, random));
      const next = messages[i + 1];
      const more = next ? next.delay === 0 : endsAtOnce;
      const { timeShare } = this.workspace;
      const isLarge = response.text.length > LARGE_RESPONSE_LENGTH;
      while (isLarge && timeShare.pause) await timeShare.pause;
      const congestion = isLarge
        ? timeShare.runNow(() => this.send(response, isFixed, more))
        : this.send(response, isFixed, more);
      // A single response must be followed by the status at once, or the send route could add a second.
      if (congestion && streamsResponses(this.kind)) await congestion;
      else congestion?.catch(() => {});
    }
    if (reply.error) this.end(reply.error);
    if (reply.fault) await this.misbehave(reply.fault);
    if (!isFixed) this.holdReply(0);
  }

  private holdReply(bytes: number): void {
    this.replyBytes = bytes;
    this.recount();
  }

  private async misbehave(fault: Fault): Promise<void> {
    const { channel } = this;
    this.record.fault = fault;
    this.noteChange();
    if (fault === "hang") return channel.waitForEnd();
    if (fault !== "malformed_message") return channel.endWithFault(fault);
    await channel.send(MALFORMED_MESSAGE);
    this.end(OK);
  }

  /** Sends into the open call on behalf of the control API. With neither a response nor an error, ends it. */
  inject({ response, error }: Pick<ReplySpec, "response" | "error">): void {
    if (this.channel.congested) {
      throw new StubwireError(
        "limit_exceeded",
        "The caller has not read the messages sent so far; try again when it has",
      );
    }
    const isSingle = !streamsResponses(this.kind);
    if (response === undefined && !error) {
      if (isSingle) throw invalid(`A ${this.kind} call must end with a response or an error`, "/end");
      return this.end(OK);
    }
    const reply = compileReply({ response, error }, this.replyTarget);
    for (const message of reply.messages) this.send(message.response, false)?.catch(() => {});
    if (reply.trailers) this.trailers = { ...this.trailers, ...reply.trailers };
    if (reply.error || isSingle) this.end(reply.error ?? OK);
  }

  /** Passes on an upstream's response, which the inbox has logged. */
  relay({ bytes, json }: Received): Promise<void> | undefined {
    const isForJson = this.channel.call.format === "json";
    if (isForJson && json === undefined)
      throw invalid("The upstream's response cannot be turned into JSON; upload its schema");
    this.headersSent = true;
    return this.channel.send(isForJson ? this.replyTarget.codec.writeResponse(json ?? {}, "").bytes("json") : bytes);
  }

  end(status: Status, trailers = this.trailers): void {
    if (this.channel.status) return;
    this.record.trailers = trailers;
    this.channel.end(status, trailers);
  }

  /** The log holds an open call from its start, and needs telling again only once it has written it. */
  private noteChange(): void {
    if (this.record.place.hasOwnRow && !this.record.status) this.services.log.save(this.record);
  }

  /** Only the first headers count, and none after a message. */
  sendHeaders(headers: Metadata | undefined): void {
    if (this.headersSent) return;
    this.headersSent = true;
    this.record.headers = headers;
    this.channel.call.sendHeaders(headers ?? {});
  }

  private send(response: Response, isFixed: boolean, more = false): Promise<void> | undefined {
    const bytes = response.bytes(this.inbox.format);
    const congestion = this.channel.send(bytes, more);
    const { responses } = this.record;
    this.headersSent = true;
    const logged = responses.hasRoom ? forLog(response.text, bytes.length, this.services.limits) : undefined;
    if (!isFixed) this.log(responses, logged);
    else {
      responses.add(logged);
      this.noteChange();
    }
    return congestion;
  }
}
