import type { IncomingHttpHeaders } from "node:http";
import type { Status } from "../base/status.js";
import type { Metadata } from "../engine/protocol/metadata.js";
import { frame } from "../net/framing.js";
import { parseTimeoutMs, trailersOf } from "../net/grpc-headers.js";
import { headerOf, type WebProtocol } from "./wire-format.js";

const TRAILERS_FLAG = 0x80;

export function grpcWebProtocol(mediaType: string, headers: IncomingHttpHeaders): WebProtocol | undefined {
  const [matched, text, codec = "+proto"] = /^application\/grpc-web(-text)?(\+proto|\+json)?$/.exec(mediaType) ?? [];
  if (!matched) return undefined;
  return {
    transport: "grpc-web",
    format: codec === "+json" ? "json" : "protobuf",
    contentType: `application/grpc-web${text ?? ""}${codec}`,
    compression: headerOf(headers, "grpc-encoding"),
    encodingHeaders: { accept: "grpc-accept-encoding", reply: "grpc-encoding" },
    timeoutMs: parseTimeoutMs(headerOf(headers, "grpc-timeout")),
    framing: { kind: "enveloped", isBase64: text !== undefined, endFrame },
  };
}

function endFrame(status: Status, trailers: Metadata): Buffer {
  const lines = Object.entries(trailersOf(status, trailers)).flatMap(([name, values]) =>
    [values].flat().map((value) => `${name}: ${value}\r\n`),
  );
  return frame([Buffer.from(lines.join(""), "latin1")], TRAILERS_FLAG);
}

/** Decodes a text body as it arrives. Each piece that a client flushed has padding of its own. */
export class Base64Decoder {
  private rest = "";

  /** Undefined if the text is not base64. */
  decode(chunk: Buffer, isLast = false): Buffer | undefined {
    const text = this.rest + chunk.toString("latin1").replace(/\s/g, "");
    if (/[^\w+/=-]/.test(text)) return undefined;
    const end = isLast ? text.length : text.length - (text.length % 4);
    this.rest = text.slice(end);
    return Buffer.concat(
      text
        .slice(0, end)
        .split(/=+/)
        .map((piece) => Buffer.from(piece, "base64")),
    );
  }
}
