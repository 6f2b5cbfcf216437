import { getOwn, type JsonObject, mapValues } from "../../base/json.js";
import type { ExpressionInput } from "../cel/expression.js";
import { hasExpression, type Render, type TemplateCompiler } from "../cel/template.js";
import type { MethodCodec, WrittenResponse } from "../protocol/codec.js";
import type { Shape } from "../protocol/shape.js";
import { compileReply, type Reply, shapeUnder } from "./reply.js";
import { type ReplySpec, STEP_KINDS } from "./step-kinds.js";
import type { CompileTemplate, ReplyTarget } from "./steps/step.js";

const TEXT_KEYS = STEP_KINDS.flatMap(({ textKeys = [] }) => textKeys);
const UNWRITTEN: WrittenResponse = { text: "", bytes: () => new Uint8Array() };

export type RenderReply = (input: ExpressionInput) => ReplySpec;

/** A reply whose strings hold expressions. What they give is checked at each call like any other reply. */
export function compileReplyTemplate(spec: ReplySpec, target: ReplyTarget, templates: TemplateCompiler): RenderReply {
  const frame = replyShape(target);
  const compile: CompileTemplate = (value, pointer, shape = frame) => templates.compile(value, shape, pointer);
  const special: Record<string, Render> = Object.assign(
    {},
    ...STEP_KINDS.map((kind) => kind.templates?.(spec, compile, target)),
  );
  const renders = mapValues(
    spec as JsonObject,
    (value, key) => getOwn(special, key) ?? compile(value, `/${key}`, frame.field(key, `/${key}`, {}).shape),
  );
  return (input) => mapValues(renders, (render) => render(input)) as ReplySpec;
}

/** Runs a template's own checks, with harmless values in place of those that only a call can give. */
export function compileStandIn(spec: ReplySpec, target: ReplyTarget): Reply {
  const standIn = Object.assign({ ...spec }, ...STEP_KINDS.map((kind) => kind.standIn?.(spec, target)));
  const { codec } = target;
  const writeResponse: MethodCodec["writeResponse"] = (json, pointer) =>
    hasExpression(json) ? UNWRITTEN : codec.writeResponse(json, pointer);
  return compileReply(standIn, { ...target, codec: { ...codec, writeResponse } });
}

/** A Shape for the reply itself: `response` has the response's type, `headers` is metadata, and so on. */
function replyShape(target: ReplyTarget): Shape {
  const frame: Shape = {
    literal: (value) => value,
    element: () => frame,
    field: (name) => ({ name, shape: shapeUnder(name, target) ?? (TEXT_KEYS.includes(name) ? text : frame) }),
  };
  const text: Shape = { ...frame, scalar: "string" };
  return frame;
}
