// Refusals that come before any route or call has seen a request.
import { constants } from "node:http2";
import { StubwireError } from "../base/errors.js";
import { type Limits, overLimit } from "../base/limits.js";

export const requestTooSlow = (limits: Limits): StubwireError =>
  new StubwireError("too_slow", overLimit(limits, "maxReceiveMs", "The request takes too long to arrive"));

/** A whole response of HTTP/1.1. */
export function rawRefusal(error: StubwireError): string {
  const body = error.toBodyText();
  const headers = `content-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}\r\nconnection: close`;
  return `HTTP/1.1 ${error.httpStatus} Refused\r\n${headers}\r\n\r\n${body}`;
}

/** An empty SETTINGS frame, and a GOAWAY whose text clients show. */
export function refusalFrames(message: string): Buffer {
  const [settings, goaway] = [4, 7];
  const frameOf = (type: number, payload: Buffer): Buffer =>
    Buffer.concat([Buffer.of(0, payload.length >> 8, payload.length & 0xff, type, 0, 0, 0, 0, 0), payload]);
  const reason = Buffer.concat([
    Buffer.of(0, 0, 0, 0, 0, 0, 0, constants.NGHTTP2_ENHANCE_YOUR_CALM),
    Buffer.from(message),
  ]);
  return Buffer.concat([frameOf(settings, Buffer.alloc(0)), frameOf(goaway, reason)]);
}
