// What a stub of GripMock 3 answers.
import { checkPart } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject, mapValues, pointerTo } from "../../base/json.js";
import { validate } from "../../base/validation.js";
import { hasExpression } from "../../engine/cel/template.js";
import { type CallKind, streamsResponses } from "../../engine/protocol/call-kind.js";
import type { MethodCodec } from "../../engine/protocol/codec.js";
import { isReservedReplyName } from "../../engine/protocol/metadata.js";
import type { ErrorSpec } from "../../engine/protocol/protocol.js";
import { TEXT_SHAPE } from "../../engine/protocol/shape.js";
import type { ReplySpec } from "../../engine/replies/step-kinds.js";
import { type StubContext, tidy } from "../dialect/context.js";
import { checkFixedResponse, escapeBraces } from "../dialect/templates.js";
import { errorOf, ItemSettings, type Output } from "./output.js";
import { FailsInGripMock } from "./templates/functions.js";
import { isTemplate } from "./templates/syntax.js";
import { GoTemplates } from "./templates/templates.js";
import type { Stub } from "./v3-stub.js";

export interface Reply {
  readonly spec: ReplySpec & { template?: true };
  readonly countsCalls: boolean;
}

export interface ReplyTarget {
  readonly stub: Stub;
  readonly kind: CallKind;
  readonly codec: MethodCodec;
  readonly context: StubContext;
  /** For a stub that an effect adds: the CEL for the list of what its templates gave then. */
  readonly values?: string;
}

export function templatesOf({ stub, kind, codec, context, values }: ReplyTarget, onCount?: () => void): GoTemplates {
  const times = stub.options?.times ?? 0;
  return new GoTemplates({ kind, requestShape: codec.requestShape, stubId: stub.id, times, values, onCount }, context);
}

/** The items of a stream that make up one reply. */
interface Span {
  readonly from: number;
  readonly to?: number;
}

export function replyOf(output: Output, target: ReplyTarget, span: Span = { from: 0 }): Reply {
  let countsCalls = false;
  const onCount = (): void => {
    countsCalls = true;
  };
  try {
    const spec = new ReplyWriter(output, target, templatesOf(target, onCount)).write(span);
    return { spec: hasExpression(spec as Json) ? { template: true, ...spec } : spec, countsCalls };
  } catch (error) {
    if (!(error instanceof FailsInGripMock)) throw error;
    return {
      spec: { error: { code: target.kind === "unary" ? "INTERNAL" : "UNKNOWN", message: error.message } },
      countsCalls,
    };
  }
}

const base64Of = (text: string): string => Buffer.from(text).toString("base64");

class ReplyWriter {
  constructor(
    private readonly output: Output,
    private readonly target: ReplyTarget,
    private readonly templates: GoTemplates,
  ) {}

  write(span: Span): ReplySpec {
    const { output } = this;
    const { kind, context } = this.target;
    const metadata = tidy({ headers: this.metadata("headers"), trailers: this.metadata("trailers") });
    const delay_ms = this.templates.delay(output.delay, "/output/delay");
    const error = this.error(output, "/output");
    const { stream } = output;
    const sendsStream =
      kind === "bidi_stream"
        ? stream?.length && !error
        : stream && (streamsResponses(kind) || output.data === undefined);
    if (stream && sendsStream) {
      if (output.data !== undefined)
        context.warn("GripMock sends the stream and not this, and so does the mock", "/output/data");
      return { ...metadata, ...this.stream(stream, span, delay_ms, error) };
    }
    if (stream?.length) context.warn("GripMock never sends this stream, and neither does the mock", "/output/stream");
    if (!error)
      return { ...metadata, ...tidy({ delay_ms }), response: this.message(output.data ?? {}, "/output/data") };
    const waits = kind === "bidi_stream" ? !stream?.length : kind !== "server_stream";
    if (delay_ms && !waits)
      context.warn("GripMock does not wait before this error, and neither does the mock", "/output/delay");
    return { ...metadata, ...tidy({ delay_ms: waits ? delay_ms : undefined, error }) };
  }

  /** The stub's delay comes before each message. An item can have its own, or be an error that ends the stream. */
  private stream(items: Json[], { from, to }: Span, delay: ReplySpec["delay_ms"], error?: ErrorSpec): ReplySpec {
    const { kind, context } = this.target;
    const stream: { response: Json; delay_ms?: ReplySpec["delay_ms"] }[] = [];
    for (const [offset, item] of items.slice(from, to).entries()) {
      const pointer = `/output/stream/${from + offset}`;
      const at = `${pointer}/_gripmock`;
      const { _gripmock: given = {}, ...fields } = isJsonObject(item) ? item : {};
      const settings = checkPart("invalid_request", at, () => validate(ItemSettings, given, "invalid_request"));
      const delay_ms = settings.delay === undefined ? delay : this.templates.delay(settings.delay, `${at}/delay`);
      const ending = this.error(settings, at);
      if (ending) {
        const wait = kind === "server_stream" ? delay_ms : undefined;
        if (wait && stream.length > 0) context.warn("GripMock waits before this error, and the mock does not", at);
        return tidy({ delay_ms: stream.length === 0 ? wait : undefined, stream, error: ending });
      }
      stream.push({ response: this.message(isJsonObject(item) ? fields : item, pointer), ...tidy({ delay_ms }) });
    }
    return tidy({ delay_ms: items.length === 0 ? delay : undefined, stream, error });
  }

  private message(message: Json, pointer: string): Json {
    const { codec } = this.target;
    const converted = this.templates.convert(message, codec.responseShape, pointer);
    checkFixedResponse(converted, codec, pointer);
    return converted;
  }

  /** Details are no templates. */
  private error(outcome: ItemSettings, pointer: string): ErrorSpec | undefined {
    const { code, message, details } = errorOf(outcome) ?? {};
    if (code === undefined) return undefined;
    return tidy({
      code,
      message: message && (this.templates.convert(message, TEXT_SHAPE, `${pointer}/error`) as string),
      details: details?.map((detail) => escapeBraces(detail as Json, `${pointer}/details`) as JsonObject),
    });
  }

  /** GripMock drops the names that a transport owns, and splits a value at `;`. */
  private metadata(key: "headers" | "trailers"): JsonObject {
    const kept = Object.entries(this.output[key] ?? {}).filter(
      ([name]) => !/^(:|content-)/i.test(name) && !isReservedReplyName(name.toLowerCase()),
    );
    return mapValues(Object.fromEntries(kept), (value, name) => {
      const pointer = pointerTo(`/output/${key}`, name);
      const parts = isTemplate(value) ? [value] : value.split(";");
      if (parts.length === 1 && value.includes(";"))
        this.target.context.warn(
          "GripMock splits what a template gives at each ;, and the mock sends one value",
          pointer,
        );
      const converted = parts.map((part) => this.templates.convert(part.trim(), TEXT_SHAPE, pointer) as string);
      // GripMock sends the text itself as the bytes.
      const values = /-bin$/i.test(name) && !isTemplate(value) ? parts.map(base64Of) : converted;
      return values.length > 1 ? values : (values[0] as Json);
    });
  }
}
