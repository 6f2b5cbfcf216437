import type { Fault } from "../calls/faults.js";
import { type CallKind, type Catalog, type MethodCodec, type Response, streamsResponses } from "../catalog.js";
import { invalid } from "../errors.js";
import { depthOf, type Json } from "../json.js";
import { enforce, type Limits } from "../limits.js";
import type { Metadata } from "../metadata.js";
import type { Random } from "../random.js";
import { CODE_NAMES, Code, encodeStatusMessage, parseCode, type Status } from "../status.js";
import { quote, suggest } from "../text.js";
import { compileDelay, type Delay } from "./delay.js";
import { compileReplyMetadata, metadataBytes, STATUS_DETAILS_TRAILER } from "./reply-metadata.js";
import type { ErrorSpec, ReplySpec } from "./reply-spec.js";

export interface ReplyMessage {
  readonly delay: Delay;
  readonly response: Response;
}

/** A reply that is checked and encoded, ready to play. */
export interface Reply {
  readonly delay: Delay;
  readonly headers: Metadata | undefined;
  readonly messages: readonly ReplyMessage[];
  readonly error: Status | undefined;
  readonly trailers: Metadata | undefined;
  readonly fault: Fault | undefined;
  readonly keepOpen: boolean;
}

/** The method that a reply is for. */
export interface ReplyTarget {
  readonly kind: CallKind;
  readonly codec: MethodCodec;
  readonly catalog: Catalog;
  readonly limits: Limits;
}

export function compileReply(given: ReplySpec, target: ReplyTarget, random: Random = Math.random): Reply {
  checkParts(given, target.kind);
  const spec = given.generate ? withGeneratedMessages(given, target, random) : given;
  const headers = compileReplyMetadata(spec.headers, "/headers");
  let trailers = compileReplyMetadata(spec.trailers, "/trailers");
  let error = spec.error && compileError(spec.error);
  if (error && spec.error?.details?.length) {
    enforce(target.limits, "maxDepth", depthOf(spec.error.details) - 1, "A detail is nested", {
      pointer: "/error/details",
    });
    const { text, base64 } = target.catalog.encodeDetails(error, spec.error.details, "/error");
    error = { ...error, detailsText: text };
    trailers = { ...trailers, [STATUS_DETAILS_TRAILER]: base64 };
  }
  enforceMetadataSize(target.limits, {
    "/error/message": encodeStatusMessage(error?.message ?? "").length,
    "/headers": metadataBytes(headers),
    [spec.error?.details ? "/error/details" : "/trailers"]: metadataBytes(trailers),
  });
  return {
    delay: compileDelay(spec.delay_ms, "/delay_ms", target.limits),
    headers,
    messages: compileMessages(spec, target),
    error,
    trailers,
    fault: spec.fault,
    keepOpen: spec.keep_open ?? false,
  };
}

function checkParts({ response, stream, error, fault, keep_open }: ReplySpec, kind: CallKind): void {
  const hasResponse = response !== undefined;
  if (hasResponse && stream) throw invalid("Give response or stream, not both", "/stream");
  if (hasResponse && error) throw invalid("Give response or error, not both; an error can follow a stream", "/error");
  if (keep_open && error) throw invalid("An error ends the call, so it cannot be kept open", "/keep_open");
  if (fault && (error || keep_open))
    throw invalid(`Give fault or ${error ? "error" : "keep_open"}, not both`, "/fault");
  if (streamsResponses(kind)) return;
  if (stream) throw invalid(`A ${kind} method answers with one message: give response, not stream`, "/stream");
  if (keep_open && hasResponse)
    throw invalid(`The response ends a ${kind} call, so it cannot be kept open`, "/keep_open");
}

const GENERATED_STREAM_LENGTH = 3;

function withGeneratedMessages(spec: ReplySpec, { codec, kind }: ReplyTarget, random: Random): ReplySpec {
  const { generate } = codec;
  if (!generate) throw invalid("generate needs the method's schema; upload it first", "/generate");
  if (spec.stream)
    return { ...spec, stream: spec.stream.map((item) => ({ ...item, response: generate(random, item.response) })) };
  if (kind === "server_stream" && spec.response === undefined) {
    return { ...spec, stream: Array.from({ length: GENERATED_STREAM_LENGTH }, () => ({ response: generate(random) })) };
  }
  const generated = { ...spec, response: generate(random, spec.response) };
  checkParts(generated, kind);
  return generated;
}

function compileMessages(
  { response, stream, error, fault, keep_open }: ReplySpec,
  target: ReplyTarget,
): ReplyMessage[] {
  if (stream) {
    return stream.map((item, index) => ({
      delay: compileDelay(item.delay_ms, `/stream/${index}/delay_ms`, target.limits),
      response: compileResponse(item.response, `/stream/${index}/response`, target),
    }));
  }
  const owesResponse = !streamsResponses(target.kind) && !error && !fault && !keep_open;
  if (response === undefined && !owesResponse) return [];
  const json = response === undefined ? target.codec.emptyResponse : response;
  return [{ delay: 0, response: compileResponse(json, "/response", target) }];
}

function compileResponse(json: Json, pointer: string, { codec, limits }: ReplyTarget): Response {
  enforce(limits, "maxDepth", depthOf(json), "The response is nested", { pointer });
  const response = codec.writeResponse(json, pointer);
  enforce(limits, "maxMessageBytes", response.bytes("protobuf").length, "The response is", { pointer });
  return response;
}

function compileError({ code: given, message = "" }: ErrorSpec): Status {
  const code = parseCode(given);
  if (code !== undefined && code !== Code.OK) return { code, message };
  const hint = typeof given === "string" ? `; ${suggest(given, CODE_NAMES.slice(1))}` : "";
  throw invalid(`code must be 1 to 16 or the name of one, but is ${quote(given)}${hint}`, "/error/code");
}

function enforceMetadataSize(limits: Limits, bytesByPointer: Record<string, number>): void {
  const parts = Object.entries(bytesByPointer).sort(([, left], [, right]) => right - left);
  const total = parts.reduce((sum, [, bytes]) => sum + bytes, 0);
  enforce(limits, "maxReplyMetadataBytes", total, "On the wire, the status and metadata are", {
    pointer: parts[0]?.[0],
  });
}
