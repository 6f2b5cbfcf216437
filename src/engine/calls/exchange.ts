import { type CallKind, type Request, type Response, streamsResponses, type WireFormat } from "../catalog.js";
import { invalid, StubwireError } from "../errors.js";
import { type Json, stringifyJson } from "../json.js";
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

export interface CallMetrics {
  unmatchedCalls: number;
  unroutedCalls: number;
  countCall(transport: string, code: number, durationMs: number): void;
}

/** What a call needs beyond its workspace. */
export interface CallServices {
  readonly log: Pick<CallLog, "save" | "count">;
  readonly workspaces: Workspaces;
  readonly states: StateStore;
  readonly upstreams: Upstreams;
  /** Make up a reply for a method that has a schema and no mocks. */
  readonly generatesReplies: boolean;
  readonly metrics: CallMetrics;
  readonly limits: Limits;
}

/** A call inside its workspace: it decodes what comes, plays replies, and logs both. */
export class Exchange {
  readonly record: CallRecord;
  private format: WireFormat;
  private trailers: Metadata | undefined;
  private headersSent = false;

  constructor(
    readonly channel: CallChannel,
    readonly workspace: Workspace,
    readonly services: CallServices,
  ) {
    const { log, limits } = services;
    const { call, startedAt } = channel;
    const kind = workspace.catalog.codec(call.method).kind ?? workspace.mocks.kindOf(call.method) ?? "unary";
    const record = new CallRecord(workspace.id, call, kind, startedAt, limits);
    this.record = record;
    this.format = call.format ?? "protobuf";
    log.save(record);
    channel.onEnd((status) => {
      record.status = status;
      record.durationMs = Math.round(channel.elapsedMs * 1000) / 1000;
      log.save(record);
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

  /** Logs a message, and gives it, or the reason why it cannot be read. */
  decode(bytes: Uint8Array): Request | StubwireError | Promise<Request | StubwireError> {
    return this.workspace.timeShare.run(() => this.decodeNow(bytes));
  }

  private decodeNow(bytes: Uint8Array): Request | StubwireError {
    const { record } = this;
    if (record.requests.hasRoom) this.noteChange();
    try {
      const request = this.workspace.catalog
        .codec(this.channel.call.method)
        .readRequest(bytes, this.services.limits, this.channel.call.format);
      this.format = request.format;
      record.method = request.method ?? record.method;
      record.requests.add(record.requests.hasRoom ? stringifyJson(request.json) : "");
      return request;
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      record.requests.addUnreadable(bytes);
      return error;
    }
  }

  /** Notes who takes the call; no mock means the method's fallback. */
  answeredBy(mock: Mock | undefined): void {
    this.record.matched = true;
    this.noteChange();
    if (mock) this.record.addMock(mock.id);
  }

  /** Sends a reply. An error or a fault ends the call; ending it otherwise is for the caller to do. */
  async play(reply: Reply, random: Random): Promise<void> {
    const { channel } = this;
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
      const congestion = this.send(response, next ? next.delay === 0 : endsAtOnce);
      // A single response must be followed by the status at once, or the send route could add a second.
      if (congestion && streamsResponses(this.kind)) await congestion;
      else congestion?.catch(() => {});
    }
    if (reply.error) this.end(reply.error);
    if (reply.fault) await this.misbehave(reply.fault);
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
    for (const message of reply.messages) this.send(message.response)?.catch(() => {});
    if (reply.trailers) this.trailers = { ...this.trailers, ...reply.trailers };
    if (reply.error || isSingle) this.end(reply.error ?? OK);
  }

  /** Passes on an upstream's response, and gives its JSON if it can be decoded. */
  relay(bytes: Uint8Array): { json: Json | undefined; congestion: Promise<void> | undefined } {
    const { codec, limits } = this.replyTarget;
    const needsJson = this.channel.call.format === "json";
    let json: Json;
    try {
      json = this.workspace.timeShare.runNow(() => codec.readResponse(bytes, limits));
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      if (needsJson) throw invalid("The upstream's response cannot be turned into JSON; upload its schema");
      const congestion = this.channel.send(bytes);
      this.noteChange();
      this.record.responses.addUnreadable(bytes);
      return { json: undefined, congestion };
    }
    return {
      json,
      congestion: this.send(
        needsJson ? codec.writeResponse(json, "") : { text: stringifyJson(json), bytes: () => bytes },
      ),
    };
  }

  end(status: Status, trailers = this.trailers): void {
    if (this.channel.status) return;
    this.record.trailers = trailers;
    this.channel.end(status, trailers);
  }

  /** The log holds an open call from its start, and needs telling again only once it has written it. */
  private noteChange(): void {
    if (this.record.stored && !this.record.status) this.services.log.save(this.record);
  }

  /** Only the first headers count, and none after a message. */
  sendHeaders(headers: Metadata | undefined): void {
    if (this.headersSent) return;
    this.headersSent = true;
    this.record.headers = headers;
    this.channel.call.sendHeaders(headers ?? {});
  }

  private send(response: Response, more = false): Promise<void> | undefined {
    const congestion = this.channel.send(response.bytes(this.format), more);
    const { record } = this;
    this.headersSent = true;
    if (record.responses.hasRoom) this.noteChange();
    record.responses.add(response.text);
    return congestion;
  }
}
