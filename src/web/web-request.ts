import type { IncomingMessage } from "node:http";
import { ownStatus } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import { Code } from "../base/status.js";
import type { CallListener } from "../engine/protocol/call.js";
import type { Metadata } from "../engine/protocol/metadata.js";
import { frame, type MessageReader, tooLarge } from "../net/framing.js";
import { metadataFromHeaders } from "../net/grpc-headers.js";
import { Base64Decoder } from "./grpc-web.js";
import type { WebProtocol } from "./wire-format.js";

/** What HTTP, the protocols and browsers add for their own use. */
const NOT_METADATA =
  /^(host|connection|keep-alive|transfer-encoding|expect|accept|content-(length|encoding)|connect-.*|x-grpc-web|sec-(fetch|ch)-.*)$/;

export function metadataOf(rawHeaders: readonly string[]): Metadata {
  return Object.fromEntries(
    Object.entries(metadataFromHeaders(rawHeaders)).filter(([name]) => !NOT_METADATA.test(name)),
  );
}

/** Hands a request's body to a reader as gRPC frames, whatever form it has on the wire. */
export function feedBody(
  request: IncomingMessage,
  { framing, compression = "identity" }: WebProtocol,
  reader: MessageReader,
  listener: CallListener,
  limits: Limits,
): void {
  if (framing.kind !== "enveloped") {
    const chunks = framing.message ? [framing.message] : [];
    let length = 0;
    request.on("data", (chunk: Buffer) => {
      length += chunk.length;
      if (length > limits.maxMessageBytes) return listener.onBroken(tooLarge(limits), length);
      listener.onIncoming(length);
      chunks.push(chunk);
    });
    request.on("end", () => {
      const message = Buffer.concat(chunks);
      reader.push(frame([message], compression === "identity" || message.length === 0 ? 0 : 1));
      reader.end();
    });
    return;
  }
  const decoder = framing.isBase64 ? new Base64Decoder() : undefined;
  function push(chunk: Buffer, isLast?: boolean): void {
    const bytes = decoder ? decoder.decode(chunk, isLast) : chunk;
    if (bytes) reader.push(bytes);
    else listener.onBroken(ownStatus(Code.INTERNAL, "The body is not base64"));
  }
  request.on("data", push).on("end", () => {
    push(Buffer.alloc(0), true);
    reader.end();
  });
}
