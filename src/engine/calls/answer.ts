// The course of a call of each kind: when a mock is chosen, and when the call ends.
import type { Request } from "../catalog.js";
import { invalid, ownStatus, StubwireError } from "../errors.js";
import { stringifyJson } from "../json.js";
import { overLimit } from "../limits.js";
import { showVerdict, type Verdict } from "../matching/near-misses.js";
import { compileReply, type Reply } from "../mocks/reply.js";
import type { ReplySpec } from "../mocks/reply-spec.js";
import { forward, type Received } from "../proxy/forward.js";
import { seededRandom } from "../random.js";
import { Code, OK } from "../status.js";
import { CALL_ENDED } from "./call-channel.js";
import { chooseReply } from "./choose-reply.js";
import type { Exchange } from "./exchange.js";
import { missMessage } from "./miss.js";

/** How long a call to a method without mocks may take to send a message, so that the log can show it. */
const FIRST_MESSAGE_WAIT_MS = 500;
// What a held message costs beyond its bytes, so that a run of empty ones reaches the limit too.
const HELD_MESSAGE_OVERHEAD_BYTES = 64;

export function answer(exchange: Exchange): Promise<void> {
  const { workspace, record } = exchange;
  const candidates = workspace.mocks.candidatesFor(record.method);
  // Without its types a mock would answer in Struct, which the client would misread. A proxy needs no types.
  if (workspace.catalog.whyLeftOut(record.method) && !candidates?.hasOnlyProxies) return refuseUnmocked(exchange);
  if (!candidates && !exchange.replyTarget.codec.isEnvelope && !fallbackOf(exchange)) return refuseUnmocked(exchange);
  if (exchange.kind !== "unary" && exchange.channel.call.isUnaryOnly) {
    throw invalid(
      `${record.method} is ${exchange.kind}, so it needs a streaming content type, such as application/connect+json`,
    );
  }
  // With nothing to wait for, the call can go straight through, whatever its kind.
  if (candidates?.hasOnlyProxies && !candidates.readsRequests && !exchange.replyTarget.codec.isEnvelope)
    return answerAtOnce(exchange);
  if (exchange.kind === "bidi_stream") return answerEachMessage(exchange);
  return exchange.kind === "client_stream" ? answerAllMessages(exchange) : answerOneMessage(exchange);
}

/** The kind of the call may be unknown, so it must not wait for a half-close that may never come. */
async function refuseUnmocked(exchange: Exchange): Promise<void> {
  const { channel } = exchange;
  const bytes = await Promise.race([channel.receive(), channel.sleep(FIRST_MESSAGE_WAIT_MS)]);
  const request = bytes && (await exchange.decode(bytes));
  if (request instanceof StubwireError && exchange.replyTarget.codec.kind) throw request;
  miss(exchange, []);
}

async function answerAtOnce(exchange: Exchange): Promise<void> {
  const { keepOpen } = await replyTo(exchange, []);
  if (!keepOpen) exchange.end(OK);
}

async function answerOneMessage(exchange: Exchange): Promise<void> {
  const { channel, record } = exchange;
  const bytes = await channel.receive();
  if (!bytes) throw new StubwireError("wrong_message_count", "The call ended without a request message");
  const request = await exchange.decode(bytes);
  if (await channel.receive()) {
    throw new StubwireError(
      "wrong_message_count",
      `${record.method} is ${exchange.kind}, but the call sent several messages; is the mock's kind right?`,
    );
  }
  const { keepOpen } = await replyTo(exchange, [{ bytes, request }]);
  if (!keepOpen) exchange.end(OK);
}

async function answerAllMessages(exchange: Exchange): Promise<void> {
  const { keepOpen } = await replyTo(exchange, await gatherMessages(exchange));
  if (!keepOpen) exchange.end(OK);
}

/** A stream of any size can be answered, as long as no mock needs to see its messages. */
async function gatherMessages(exchange: Exchange): Promise<Received[]> {
  const { channel, workspace, record } = exchange;
  const { limits } = exchange.services;
  let received: Received[] = [];
  let heldBytes = 0;
  for (let bytes = await channel.receive(); bytes; bytes = await channel.receive()) {
    const request = await exchange.decode(bytes);
    if (request instanceof StubwireError) return [...received, { bytes, request }];
    heldBytes += bytes.length + HELD_MESSAGE_OVERHEAD_BYTES;
    channel.onIncoming(Math.min(heldBytes, limits.maxClientStreamBytes));
    received.push({ bytes, request });
    if (heldBytes <= limits.maxClientStreamBytes) continue;
    const candidates = workspace.mocks.candidatesFor(record.method);
    if (candidates?.readsRequests || candidates?.hasProxy) {
      throw new StubwireError(
        "too_large",
        overLimit(limits, "maxClientStreamBytes", "The stream is too long to match"),
      );
    }
    received = [];
  }
  return received;
}

async function answerEachMessage(exchange: Exchange): Promise<void> {
  const { channel } = exchange;
  const opening = await chooseReply(exchange, "open", []);
  let keepOpen = false;
  if ("reply" in opening) {
    keepOpen = opening.reply.keepOpen;
    await exchange.play(opening.reply, opening.random);
  }
  for (let bytes = await channel.receive(); bytes; bytes = await channel.receive()) {
    // A call that lasts must see what other servers have changed meanwhile.
    await exchange.services.workspaces.get(exchange.workspace.id);
    const request = await exchange.decode(bytes);
    const reply = await replyTo(exchange, [{ bytes, request }]);
    keepOpen ||= reply.keepOpen;
  }
  exchange.answeredBy(undefined);
  if (!keepOpen) exchange.end(OK);
}

/** Plays the reply to these messages, and gives it. If there is none, or a proxy takes the call, it ends it and throws. */
async function replyTo(exchange: Exchange, received: readonly Received[]): Promise<Reply> {
  const last = received.at(-1)?.request;
  const unreadable = last instanceof StubwireError ? last : undefined;
  const requests = unreadable ? [] : received.map(({ request }) => (request as Request).json);
  const outcome = await chooseReply(exchange, unreadable ? "unreadable" : "request", requests);
  if ("proxy" in outcome) return forward(exchange, outcome.proxy, received);
  if ("reply" in outcome) {
    await exchange.play(outcome.reply, outcome.random);
    return outcome.reply;
  }
  exchange.record.matched = false;
  if (unreadable) throw unreadable;
  const fallback = fallbackOf(exchange) ?? miss(exchange, outcome.nearMisses);
  const { seed } = exchange.workspace.record;
  const random =
    seed === null ? Math.random : seededRandom("fallback", seed, exchange.record.method, stringifyJson(requests));
  const reply = compileReply(fallback, exchange.replyTarget, random);
  exchange.answeredBy(undefined);
  await exchange.play(reply, random);
  return reply;
}

/** The server's own reply. A method that has mocks is never made up for: a miss there is a mistake worth seeing. */
function fallbackOf({ replyTarget: { codec }, services, workspace, record }: Exchange): ReplySpec | undefined {
  if (codec.fallback || !services.generatesReplies || !codec.generate) return codec.fallback;
  return workspace.mocks.forMethod(record.method) ? undefined : { generate: true };
}

/** UNIMPLEMENTED, never NOT_FOUND: a test could take that for a mocked result. */
function miss({ workspace, record, channel, services }: Exchange, nearMisses: readonly Verdict[]): never {
  services.metrics.unmatchedCalls++;
  record.nearMissesText = stringifyJson(nearMisses.map(showVerdict));
  channel.end(ownStatus(Code.UNIMPLEMENTED, missMessage(workspace, record.method, nearMisses)));
  throw CALL_ENDED;
}
