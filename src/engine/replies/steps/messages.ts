import { type Static, Type } from "@sinclair/typebox";
import { Budget } from "../../../base/budget.js";
import { invalid } from "../../../base/errors.js";
import { depthOf, type Json, type JsonObject } from "../../../base/json.js";
import { enforce, resolveLimits } from "../../../base/limits.js";
import { AnyJson, Closed } from "../../../base/validation.js";
import { quote } from "../../../base/wording.js";
import { hasExpression, type Render } from "../../cel/template.js";
import { type CallKind, streamsResponses } from "../../protocol/call-kind.js";
import type { Generation, WrittenResponse } from "../../protocol/codec.js";
import { Computed, compileComputed, refuseComputed } from "./computed.js";
import { type CompileTemplate, type Playback, type ReplyDraft, type ReplyTarget, type Step, stepKind } from "./step.js";
import { addWait, DelaySpec, delayStandIn, delayTemplate } from "./wait.js";

const GENERATED_STREAM_LENGTH = 3;

/** Each is checked and encoded before the first is sent. */
const STEPS_PER_COMPUTED_MESSAGE = 200;

const StreamItem = Closed({ response: AnyJson("One message."), delay_ms: Type.Optional(DelaySpec) });

export const MESSAGES = stepKind({
  keys: {
    response: Type.Optional(AnyJson("The message to answer with.")),
    stream: Type.Optional(
      Type.Union([Type.Array(StreamItem), Computed], {
        description: "Several messages, which an error may follow; or an expression that gives their list.",
      }),
    ),
    generate: Type.Optional(
      Type.Boolean({ description: "Make up the messages from the schema, with response laid over them." }),
    ),
  },
  holds: { response: ({ codec }) => codec.responseShape },
  typedKeys: ["response", "stream"],
  templates: ({ stream }, compile, { kind }): Record<string, Render> => {
    if (stream === undefined || !hasExpression(stream as Json)) return {};
    return {
      stream: typeof stream === "string" ? listTemplate(stream, compile) : itemsTemplate(stream, compile, kind),
    };
  },
  standIn: ({ stream }) => ({
    stream:
      typeof stream === "string"
        ? [{ response: stream }]
        : stream?.map((item) => ({ ...item, delay_ms: delayStandIn(item.delay_ms) })),
  }),
  impliesStream: ({ stream }) => stream !== undefined,

  compile({ response, stream, generate = false }, draft) {
    const { steps, target } = draft;
    const { kind, codec } = target;
    if (typeof stream === "string") refuseComputed("stream", "/stream");
    if (stream && response !== undefined) throw invalid("Give response or stream, not both", "/stream");
    if (stream && !streamsResponses(kind))
      throw invalid(`A ${kind} method answers with one message: give response, not stream`, "/stream");
    if (generate && !codec.generate) throw invalid("generate needs the method's schema; upload it first", "/generate");

    const generation = generate ? generationFor(draft) : undefined;

    function add(tag: Message["tag"], given: Json | undefined, pointer: string): void {
      const json = generation ? codec.generate?.(generation, given) : given;
      steps.push(new Message(tag, compileResponse(json as Json, pointer, target), generate));
    }

    if (stream) {
      for (const [index, item] of stream.entries()) {
        addWait(item.delay_ms, `/stream/${index}/delay_ms`, draft);
        add("stream", item.response, `/stream/${index}/response`);
      }
    } else if (generate && kind === "server_stream" && response === undefined) {
      for (let index = 0; index < GENERATED_STREAM_LENGTH; index++)
        add("stream", undefined, `/stream/${index}/response`);
    } else if (generate || response !== undefined) {
      if (!streamsResponses(kind) && steps.some(({ tag }) => tag === "hold"))
        throw invalid(`The response ends a ${kind} call, so it cannot be kept open`, "/keep_open");
      add("response", response, "/response");
    }
  },
});

function generationFor({ random, request, target: { limits } }: ReplyDraft): Generation {
  // A stored mock is compiled under no limits, but its sample must come to an end too.
  const budget = new Budget(Number.isFinite(limits.maxSteps) ? limits : resolveLimits());
  return { random, request, budget };
}

/** For an expression that gives the messages themselves. */
function listTemplate(text: string, compile: CompileTemplate): Render {
  const render = compileComputed(text, "/stream", compile);
  return (input) => {
    const messages = render(input);
    if (!Array.isArray(messages))
      throw invalid(`stream must be a list of messages, but its expression gives ${quote(messages)}`, "/stream");
    input.budget.spend(messages.length * STEPS_PER_COMPUTED_MESSAGE);
    return messages.map((response) => ({ response }));
  };
}

function itemsTemplate(items: Static<typeof StreamItem>[], compile: CompileTemplate, kind: CallKind): Render {
  const renders = items.map(({ delay_ms, ...rest }, index): Render => {
    const pointer = `/stream/${index}`;
    if (typeof delay_ms !== "string") return compile(items[index] as Json, pointer);
    const [message, delay] = [compile(rest, pointer), delayTemplate(delay_ms, `${pointer}/delay_ms`, compile)];
    return (input) => ({ ...(message(input) as JsonObject), delay_ms: delay(input) });
  });
  if (kind !== "server_stream") return (input) => renders.map((render) => render(input));
  return (input) => renders.map((render, index) => render({ ...input, messageIndex: input.messageIndex + index }));
}

/** A call that takes one response gets an empty one, unless its reply has a message or ends it some other way. */
export const EMPTY_RESPONSE = stepKind({
  keys: {},
  compile(_spec, { steps, target }) {
    if (streamsResponses(target.kind) || steps.some(({ response, ending }) => response || ending)) return;
    steps.push(new Message("response", compileResponse(target.codec.emptyResponse, "/response", target), false));
  },
});

class Message implements Step {
  constructor(
    readonly tag: "response" | "stream",
    readonly response: WrittenResponse,
    readonly isGenerated: boolean,
  ) {}

  get writesAtOnce(): boolean {
    return true;
  }

  play(call: Playback, more: boolean): Promise<void> | undefined {
    return call.send(this.response, more);
  }
}

function compileResponse(
  json: Json,
  pointer: string,
  { codec, limits, requestBytes = 0 }: ReplyTarget,
): WrittenResponse {
  enforce(limits, "maxDepth", depthOf(json), "The response is nested", { pointer });
  const response = codec.writeResponse(json, pointer);
  const { length } = response.bytes("protobuf");
  if (length > limits.maxMessageBytes + requestBytes)
    enforce(limits, "maxMessageBytes", length, "The response is", { pointer });
  return response;
}
