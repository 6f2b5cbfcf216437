import { invalid } from "../../base/errors.js";
import type { Status } from "../../base/status.js";
import { forLog } from "../log/message-list.js";
import type { Mock } from "../mocks/mock.js";
import type { WrittenResponse } from "../protocol/codec.js";
import type { Metadata } from "../protocol/metadata.js";
import type { Exchange } from "./exchange.js";
import type { Received } from "./inbox.js";

/** What goes to the caller, in order: headers, messages, and the status with its trailers. All of it is logged. */
export class Outbox {
  /** They go out with the status. */
  trailers: Metadata | undefined;
  /** Of the messages of replies. */
  sentCount = 0;
  private headersSent = false;
  private mockHeaders: Metadata | undefined;

  constructor(private readonly exchange: Exchange) {}

  /** For `--mock-header`. It shows only if nothing has been sent yet. */
  nameMock({ id, spec: { name } }: Mock): void {
    this.mockHeaders = { "stubwire-mock-id": id };
    if (name)
      this.mockHeaders["stubwire-mock-name"] = name.toWellFormed().replace(/[^ -$&-~]+|^ | $/g, encodeURIComponent);
  }

  /** Only the first headers count, and none after a message. */
  sendHeaders(own: Metadata | undefined): void {
    if (this.headersSent) return;
    const headers = this.mockHeaders ? { ...own, ...this.mockHeaders } : own;
    this.headersSent = true;
    this.exchange.logger.note({ headers });
    this.exchange.channel.call.sendHeaders(headers ?? {});
  }

  /** Gives a promise if the caller must catch up. A fixed response is its mock's own, and was not made for this call. */
  send(response: WrittenResponse, isFixed: boolean, more: boolean): Promise<void> | undefined {
    const { channel, inbox, logger, footprint, services } = this.exchange;
    const bytes = response.bytes(channel.call.replyFormat ?? inbox.format);
    if (this.mockHeaders) this.sendHeaders(undefined);
    const congestion = channel.send(bytes, more);
    this.sentCount++;
    this.headersSent = true;
    const logged = logger.record.responses.hasRoom ? forLog(response.text, bytes.length, services.limits) : undefined;
    if (isFixed) logger.addFixedResponse(logged);
    else {
      logger.addMessage("response", logged);
      footprint.report();
    }
    return congestion;
  }

  /** Passes on an upstream's response, which the inbox has logged. */
  relay({ bytes, json }: Received): Promise<void> | undefined {
    const { channel } = this.exchange;
    const { format, replyFormat = format } = channel.call;
    if (format === "json" && json === undefined)
      throw invalid("The upstream's response cannot be turned into JSON; upload its schema");
    this.headersSent = true;
    return channel.send(
      replyFormat === "json" ? this.exchange.codec.writeResponse(json ?? {}, "").bytes("json") : bytes,
    );
  }

  end(status: Status, moreTrailers?: Metadata): void {
    const { channel, logger } = this.exchange;
    if (channel.status) return;
    // Headers of their own would keep a client from retrying an error, so the names go with the status.
    if (this.mockHeaders && channel.call.isUnaryOnly) this.sendHeaders(undefined);
    if (this.mockHeaders && !this.headersSent) this.trailers = { ...this.trailers, ...this.mockHeaders };
    const trailers = moreTrailers ? { ...this.trailers, ...moreTrailers } : this.trailers;
    if (trailers) logger.note({ trailers });
    channel.end(status, trailers);
  }
}
