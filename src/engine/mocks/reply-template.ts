import type { Shape } from "../catalog.js";
import { hasExpression, type TemplateCompiler } from "../cel/template.js";
import { isJsonObject, type Json, type JsonObject, mapValues } from "../json.js";
import { METADATA_SHAPE } from "../metadata.js";
import { compileReply, type ReplyTarget } from "./reply.js";
import type { ReplySource } from "./reply-plan.js";
import type { ReplySpec } from "./reply-spec.js";

/** A reply whose strings hold expressions. What they give is checked at each call like any other reply. */
export function compileReplyTemplate(spec: ReplySpec, target: ReplyTarget, templates: TemplateCompiler): ReplySource {
  const render = templates.compile(spec as JsonObject, replyShape(target), "");
  checkFixedParts(spec, target);
  return (input, callTarget) => compileReply(render(input) as ReplySpec, callTarget, input.random);
}

/** Leads from a reply's own keys, in it or in its `stream` and `error`, to the types of what they hold. */
function replyShape({ codec, catalog }: ReplyTarget): Shape {
  const frame: Shape = {
    literal: (value) => value,
    element: () => frame,
    field: (name) => ({ name, shape: parts[name] ?? frame }),
  };
  const parts: Record<string, Shape> = {
    response: codec.responseShape,
    headers: METADATA_SHAPE,
    trailers: METADATA_SHAPE,
    code: { ...frame, scalar: "string" },
    message: { ...frame, scalar: "string" },
    details: { ...frame, element: () => catalog.detailShape() },
  };
  return frame;
}

/** Runs a reply's own checks, with harmless values in place of those that only a call can give. */
function checkFixedParts(spec: ReplySpec, target: ReplyTarget): void {
  const blank = (value: Json): Json => {
    if (Array.isArray(value)) return value.map(blank);
    return isJsonObject(value) ? mapValues(value, blank) : hasExpression(value) ? "" : value;
  };
  const { error, headers, trailers } = spec;
  const standIn: ReplySpec = {
    ...spec,
    headers: headers && (blank(headers) as JsonObject),
    trailers: trailers && (blank(trailers) as JsonObject),
    error: error && {
      code: hasExpression(error.code) ? "UNKNOWN" : error.code,
      message: blank(error.message ?? "") as string,
      details: error.details?.filter((detail) => !hasExpression(detail)),
    },
  };
  const unwritten = { text: "", bytes: () => new Uint8Array() };
  const { codec } = target;
  compileReply(standIn, {
    ...target,
    codec: {
      ...codec,
      writeResponse: (json, pointer) => (hasExpression(json) ? unwritten : codec.writeResponse(json, pointer)),
    },
  });
}
