import type { MethodCodec, Response } from "../catalog.js";
import { invalid } from "../errors.js";
import { depthOf, type Json } from "../json.js";
import { enforce, type Limits } from "../limits.js";
import { CODE_NAMES, Code, OK, parseCode, type Status } from "../status.js";
import { quote, suggest } from "../text.js";
import type { ErrorSpec, ReplySpec } from "./reply-spec.js";

/** A reply that is checked and encoded, ready to play. */
export interface Reply {
  readonly delayMs: number;
  readonly response: Response | undefined;
  readonly status: Status;
}

export function compileReply(spec: ReplySpec, codec: MethodCodec, limits: Limits): Reply {
  if (spec.error && spec.response !== undefined) throw invalid("Give response or error, not both", "/error");
  const delayMs = spec.delay_ms ?? 0;
  enforce(limits, "maxDelayMs", delayMs, "The delay is", { pointer: "/delay_ms" });
  if (spec.error) return { delayMs, response: undefined, status: compileError(spec.error, limits) };
  return {
    delayMs,
    response: compileResponse(spec.response === undefined ? {} : spec.response, codec, limits),
    status: OK,
  };
}

function compileResponse(json: Json, codec: MethodCodec, limits: Limits): Response {
  const pointer = "/response";
  enforce(limits, "maxDepth", depthOf(json), "The response is nested", { pointer });
  const response = codec.writeResponse(json, pointer);
  enforce(limits, "maxMessageBytes", response.bytes("protobuf").length, "The response is", { pointer });
  return response;
}

function compileError({ code: given, message = "" }: ErrorSpec, limits: Limits): Status {
  const code = parseCode(given);
  if (code === undefined || code === Code.OK) {
    const hint = typeof given === "string" ? `; ${suggest(given, CODE_NAMES.slice(1))}` : "";
    throw invalid(`code must be 1 to 16 or the name of one, but is ${quote(given)}${hint}`, "/error/code");
  }
  enforce(limits, "maxReplyMetadataBytes", encodeURI(message).length, "The status message, percent-encoded, is", {
    pointer: "/error/message",
  });
  return { code, message };
}
