import { StubwireError } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { type Direction, type LoggedMessage, unread, unreadable } from "../log/message-list.js";
import { CALL_ENDED } from "../protocol/call-channel.js";
import type { WireFormat } from "../protocol/codec.js";
import { checkRequest, requestCheckOf } from "./check-request.js";
import type { Exchange } from "./exchange.js";
import { type Reading, type ReadJob, readMessage } from "./read-message.js";

/** A message that a call holds. Its JSON is kept only if something will look at it. */
export interface Received {
  readonly bytes: Uint8Array;
  readonly direction: Direction;
  json: Json | undefined;
  heapBytes: number;
  /** Why it cannot be read. */
  problem: StubwireError | undefined;
  /** Set if it is held until the call ends. */
  isKept: boolean;
}

/** The slowest message of this size takes about 20 ms to read. A larger one is read in another process. */
const MAX_INLINE_BYTES = 64 * 1024;
/** Long names in a schema can make a small message large. */
const MAX_INLINE_HEAP_BYTES = 4 * 1024 * 1024;

const ALWAYS_KEPT_BYTES = 4096;

/** The messages that have come to a call, from its caller or its upstream: read, logged, and counted while held. */
export class Inbox {
  /** How the caller writes its messages. */
  format: WireFormat;
  requestCount = 0;
  private readonly kept: Received[] = [];

  constructor(private readonly exchange: Exchange) {
    this.format = exchange.channel.call.format ?? "protobuf";
  }

  /** Logs a message and holds it until {@link release}. A request that breaks its schema's rules ends the call. */
  take(bytes: Uint8Array, needsJson: boolean, direction: Direction = "request"): Received | Promise<Received> {
    const { services, workspace, method } = this.exchange;
    const isChecked = direction === "request" && requestCheckOf(services, workspace, method) !== undefined;
    return isChecked ? this.takeChecked(bytes, needsJson) : this.hold(bytes, needsJson, direction);
  }

  private async takeChecked(bytes: Uint8Array, needsJson: boolean): Promise<Received> {
    const { workspace } = this.exchange;
    let { catalog } = workspace;
    const message = await this.hold(bytes, true, "request");
    while (message.json !== undefined && !(await checkRequest(this.exchange, message.json, catalog))) {
      catalog = workspace.catalog;
      this.dropJson(message);
      await this.build([message]);
    }
    if (!needsJson) this.dropJson(message);
    return message;
  }

  private dropJson(message: Received): void {
    this.exchange.footprint.addJson(-message.heapBytes);
    message.json = undefined;
    message.heapBytes = 0;
  }

  private hold(bytes: Uint8Array, needsJson: boolean, direction: Direction): Received | Promise<Received> {
    const { logger, footprint } = this.exchange;
    const message: Received = { bytes, direction, json: undefined, heapBytes: 0, problem: undefined, isKept: false };
    const list = direction === "request" ? logger.record.requests : logger.record.responses;
    const isForLog = list.hasRoom;
    if (direction === "request") this.noteRequest(message);
    footprint.addMessage(bytes.length);
    let standIn: LoggedMessage | undefined;
    let isLogged = false;
    const reading = this.read(message, needsJson, isForLog, (logged) => {
      isLogged = true;
      logger.addMessage(direction, logged, standIn);
      footprint.report();
    });
    if (!(reading instanceof Promise)) return message;
    if (!isLogged) {
      // The call may end, or the log be read, before the message is.
      standIn = unread(bytes.length);
      logger.addMessage(direction, standIn);
      footprint.report();
    }
    return reading.then(() => message);
  }

  /** Reads messages again, for a mock that was not there when they came. */
  async build(messages: readonly Received[]): Promise<void> {
    for (const message of messages)
      if (message.json === undefined) await this.read(message, true, false, () => this.exchange.footprint.report());
  }

  release(messages: readonly Received[]): void {
    const { footprint } = this.exchange;
    for (const message of messages) {
      if (message.isKept) continue;
      footprint.removeMessage(message.bytes.length, message.heapBytes);
      message.json = undefined;
    }
    footprint.report();
  }

  /** Those that can be read. */
  async keptRequests(): Promise<Json[]> {
    await this.build(this.kept.filter(({ problem }) => !problem));
    return this.kept.map(({ json }) => json).filter((json) => json !== undefined);
  }

  /** A small first request is kept in any case, for a send effect that is posted after the call has opened. */
  private noteRequest(message: Received): void {
    const { workspace, method } = this.exchange;
    const isSmallFirst = ++this.requestCount === 1 && message.bytes.length <= ALWAYS_KEPT_BYTES;
    if (!isSmallFirst && !workspace.mocks.isNarrowed(method)) return;
    const last = this.kept.at(-1);
    // A stream of keep-alives need not add up.
    message.isKept = !last || Buffer.compare(last.bytes, message.bytes) !== 0;
    if (message.isKept) this.kept.push(message);
  }

  private read(message: Received, needsJson: boolean, isForLog: boolean, log: Log): void | Promise<void> {
    const { workspace, channel, services } = this.exchange;
    const { bytes, direction } = message;
    const { method, format, requestParts: parts } = channel.call;
    const job: ReadJob = { method, direction, bytes, format, parts, isForLog, needsJson, limits: services.limits };
    if (bytes.length > MAX_INLINE_BYTES) return this.readAside(message, job, log);
    return workspace.timeShare.run(() => {
      try {
        const reading = readMessage(workspace.catalog.codec(method), job, MAX_INLINE_HEAP_BYTES);
        if (!reading) return this.readAside(message, job, log);
        if (needsJson) message.json = reading.json;
        this.note(message, job, reading, log);
      } catch (error) {
        this.noteProblem(message, job, error, log);
      }
      return undefined;
    });
  }

  private async readAside(message: Received, job: ReadJob, log: Log): Promise<void> {
    const { workspace, channel, services } = this.exchange;
    try {
      const reading = await services.readAside(workspace, job, () => !channel.status);
      // Counting it may end the call, and then it is never built.
      if (reading && !channel.status) this.note(message, job, reading, log);
      if (channel.status) throw CALL_ENDED;
      message.json = await reading?.build?.();
    } catch (error) {
      this.noteProblem(message, job, error, log);
    }
  }

  private note(message: Received, { needsJson }: ReadJob, reading: Reading, log: Log): void {
    const { logger, footprint } = this.exchange;
    if (message.direction === "request") this.format = reading.format;
    if (reading.method !== undefined) logger.note({ method: reading.method });
    if (reading.ignoredFields) logger.addIgnoredFields(reading.ignoredFields);
    if (needsJson) {
      // A send may have had it read at the same time.
      footprint.addJson(reading.heapBytes - message.heapBytes);
      message.heapBytes = reading.heapBytes;
    }
    log(reading.logged);
  }

  private noteProblem(message: Received, { limits, isForLog }: ReadJob, error: unknown, log: Log): void {
    if (!(error instanceof StubwireError)) throw error;
    message.problem = error;
    log(isForLog ? unreadable(message.bytes, limits) : undefined);
  }
}

type Log = (message: LoggedMessage | undefined) => void;
