import type { IncomingHttpHeaders } from "node:http";
import { mapValues } from "../base/json.js";
import { Code, codeName, type Status } from "../base/status.js";
import type { WireFormat } from "../engine/protocol/codec.js";
import { isBinaryName, type Metadata, STATUS_DETAILS_TRAILER, valuesOf } from "../engine/protocol/metadata.js";
import { frame } from "../net/framing.js";
import { contentsOf } from "../schema/descriptors/wire-fields.js";
import { encodingHeadersWith, headerOf, httpStatusOf, type UnaryFraming, type WebProtocol } from "./wire-format.js";

const END_STREAM_FLAG = 0x02;

const FORMATS = new Map<string | null | undefined, WireFormat>([
  ["proto", "protobuf"],
  ["json", "json"],
]);

export function connectPostProtocol(mediaType: string, headers: IncomingHttpHeaders): WebProtocol | undefined {
  // `curl -d` calls its JSON a form.
  const contentType = mediaType === "application/x-www-form-urlencoded" ? "application/json" : mediaType;
  const [, streaming, codec] = /^application\/(connect\+)?(proto|json)$/.exec(contentType) ?? [];
  const format = FORMATS.get(codec);
  return (
    format && {
      transport: "connect",
      format,
      contentType,
      compression: headerOf(headers, streaming ? "connect-content-encoding" : "content-encoding"),
      encodingHeaders: encodingHeadersWith(streaming ? "connect-" : ""),
      timeoutMs: timeoutOf(headers),
      framing: streaming ? { kind: "enveloped", isBase64: false, endFrame } : unaryFraming(),
    }
  );
}

export function connectGetProtocol(query: URLSearchParams, headers: IncomingHttpHeaders): WebProtocol | undefined {
  const format = FORMATS.get(query.get("encoding"));
  const message = Buffer.from(query.get("message") ?? "", query.get("base64") === "1" ? "base64" : "utf8");
  return (
    format && {
      transport: "connect",
      format,
      contentType: `application/${query.get("encoding")}`,
      compression: query.get("compression") ?? undefined,
      encodingHeaders: encodingHeadersWith(""),
      timeoutMs: timeoutOf(headers),
      framing: unaryFraming(message),
    }
  );
}

function timeoutOf(headers: IncomingHttpHeaders): number | undefined {
  const text = headerOf(headers, "connect-timeout-ms");
  if (text === undefined) return undefined;
  return /^\d{1,10}$/.test(text) ? Number(text) : Number.NaN;
}

function unaryFraming(message?: Buffer): UnaryFraming {
  return {
    kind: "unary",
    message,
    trailerHeaders: (trailers) =>
      Object.fromEntries(Object.entries(ownTrailers(trailers)).map(([name, values]) => [`trailer-${name}`, values])),
    failure: (status, trailers) => ({
      httpStatus: httpStatusOf(status),
      headers: { "content-type": "application/json" },
      body: JSON.stringify(errorOf(status, trailers)),
    }),
  };
}

function endFrame(status: Status, trailers: Metadata): Buffer {
  const error = status.code === Code.OK ? undefined : errorOf(status, trailers);
  return frame([Buffer.from(JSON.stringify({ error, metadata: ownTrailers(trailers) }))], END_STREAM_FLAG);
}

const unpadded = (base64: string): string => base64.replace(/=+$/, "");

/** Connect carries details in the error itself. */
function ownTrailers({ [STATUS_DETAILS_TRAILER]: _details, ...trailers }: Metadata): Record<string, string[]> {
  return mapValues(trailers, (values, name) =>
    isBinaryName(name) ? valuesOf(values).map(unpadded) : valuesOf(values),
  );
}

function errorOf({ code, message }: Status, trailers: Metadata): object {
  const name = code === Code.CANCELLED ? "canceled" : codeName(code).toLowerCase();
  const details = detailsIn(Buffer.from(valuesOf(trailers[STATUS_DETAILS_TRAILER])[0] ?? "", "base64"));
  return { code: name, message: message || undefined, details: details.length > 0 ? details : undefined };
}

/** The `Any`s of a `google.rpc.Status`, still packed. None if an upstream sent something else. */
function detailsIn(status: Buffer): { type: string; value: string }[] {
  const [DETAILS, TYPE_URL, VALUE] = [3, 1, 2];
  try {
    return contentsOf(status, DETAILS).map((any) => ({
      type: Buffer.concat(contentsOf(any, TYPE_URL)).toString().replace(/.*\//, ""),
      value: unpadded(Buffer.concat(contentsOf(any, VALUE)).toString("base64")),
    }));
  } catch {
    return [];
  }
}
