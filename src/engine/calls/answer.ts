// The course of a call of each kind: when a mock is chosen, and when the call ends.
import { invalid, ownStatus, StubwireError } from "../errors.js";
import { DEFAULT_WORKSPACE_ID } from "../ids.js";
import { stringifyJson } from "../json.js";
import { overLimit } from "../limits.js";
import { showVerdict, type Verdict } from "../matching/near-misses.js";
import { compileReply, type Reply } from "../mocks/reply.js";
import type { ReplySpec } from "../mocks/reply-spec.js";
import { forward } from "../proxy/forward.js";
import { seededRandom } from "../random.js";
import { Code, OK } from "../status.js";
import { CALL_ENDED } from "./call-channel.js";
import { type Chosen, chooseReply } from "./choose-reply.js";
import type { Exchange } from "./exchange.js";
import type { Received } from "./inbox.js";
import { misnamedWorkspace, missMessage } from "./miss.js";

/** How long a call to a method without mocks may take to send a message, so that the log can show it. */
const FIRST_MESSAGE_WAIT_MS = 500;
// What a held message costs beyond its bytes, so that a run of empty ones reaches the limit too.
const HELD_MESSAGE_OVERHEAD_BYTES = 64;

export function answer(exchange: Exchange): Promise<void> {
  if (isUnmocked(exchange)) return awaitMock(exchange);
  const { workspace, record } = exchange;
  const candidates = workspace.mocks.candidatesFor(record.method);
  if (exchange.kind !== "unary" && exchange.channel.call.isUnaryOnly) {
    throw invalid(
      `${record.method} is ${exchange.kind}, so it needs a streaming content type, such as application/connect+json`,
    );
  }
  // With nothing to wait for, the call can go straight through, whatever its kind.
  if (candidates?.hasOnlyProxies && !candidates.readsRequests && !exchange.replyTarget.codec.isEnvelope)
    return answerLast(exchange, []);
  if (exchange.kind === "bidi_stream") return answerEachMessage(exchange);
  return exchange.kind === "client_stream" ? answerAllMessages(exchange) : answerOneMessage(exchange);
}

function isUnmocked(exchange: Exchange): boolean {
  const { workspace, channel } = exchange;
  const candidates = workspace.mocks.candidatesFor(channel.call.method);
  // Without its types a mock would answer in Struct, which the client would misread. A proxy needs no types.
  if (workspace.catalog.whyLeftOut(channel.call.method)) return !candidates?.hasOnlyProxies;
  return !candidates && !exchange.replyTarget.codec.isEnvelope && !fallbackOf(exchange);
}

/**
 * The kind of the call may be unknown, so it must not wait for a half-close that may never come. If the method has
 * a mock by the time of the first message, that mock answers.
 */
async function awaitMock(exchange: Exchange): Promise<void> {
  const { channel, workspace, record, inbox } = exchange;
  await Promise.race([channel.peek(), channel.sleep(FIRST_MESSAGE_WAIT_MS)]);
  await catchUp(exchange);
  if (!isUnmocked(exchange)) {
    record.kind = workspace.kindOf(record.method);
    return answer(exchange);
  }
  const first = channel.hasPeeked ? await channel.receive() : undefined;
  const problem = first && (await inbox.take(first, false)).problem;
  if (problem && exchange.replyTarget.codec.kind) throw problem;
  miss(exchange, []);
}

/** A call that lasts must see what other servers have changed meanwhile, a reset included. */
async function catchUp({ services, workspace }: Exchange): Promise<void> {
  if (!workspace.id) return;
  await services.workspaces.get(workspace.id);
  await services.log.claim(workspace.record);
}

function take({ inbox, workspace, record }: Exchange, bytes: Uint8Array): Received | Promise<Received> {
  const { method } = record;
  const isRead = workspace.catalog.codec(method).isEnvelope || workspace.mocks.candidatesFor(method)?.readsRequests;
  return inbox.take(bytes, isRead === true);
}

async function answerLast(exchange: Exchange, received: Received[]): Promise<void> {
  const { keepOpen } = await replyTo(exchange, received);
  if (!keepOpen) exchange.end(OK);
}

async function answerOneMessage(exchange: Exchange): Promise<void> {
  const bytes = await exchange.channel.receive();
  if (!bytes) throw new StubwireError("wrong_message_count", "The call ended without a request message");
  const message = await take(exchange, bytes);
  if (await exchange.channel.receive()) {
    throw new StubwireError(
      "wrong_message_count",
      `${exchange.record.method} is ${exchange.kind}, but the call sent several messages; is the mock's kind right?`,
    );
  }
  if (!(await replyTo(exchange, [message])).keepOpen) exchange.end(OK);
}

/** A stream of any size can be answered, as long as no mock needs to see its messages. */
async function answerAllMessages(exchange: Exchange): Promise<void> {
  const { channel, workspace, record, inbox, services } = exchange;
  const received: Received[] = [];
  let streamBytes = 0;
  function checkLength(): void {
    if (streamBytes <= services.limits.maxClientStreamBytes) return;
    inbox.release(received.splice(0));
    const candidates = workspace.mocks.candidatesFor(record.method);
    if (!candidates?.readsRequests && !candidates?.hasProxy) return;
    const subject = "The stream is too long to match";
    throw new StubwireError("too_large", overLimit(services.limits, "maxClientStreamBytes", subject));
  }
  for (let bytes = await channel.receive(); bytes; bytes = await channel.receive()) {
    const message = await take(exchange, bytes);
    received.push(message);
    if (message.problem) return answerLast(exchange, received);
    streamBytes += bytes.length + HELD_MESSAGE_OVERHEAD_BYTES;
    checkLength();
  }
  await catchUp(exchange);
  checkLength();
  return answerLast(exchange, received);
}

async function answerEachMessage(exchange: Exchange): Promise<void> {
  const opening = await chooseReply(exchange, "open", []);
  let keepOpen = false;
  if ("reply" in opening) {
    keepOpen = opening.reply.keepOpen;
    await exchange.play(opening.reply, opening.random, opening.isFixed);
  }
  // A function of its own, so that nothing keeps a message while the call waits for the next.
  async function answerNext(): Promise<boolean> {
    const bytes = await exchange.channel.receive();
    if (!bytes) return false;
    await catchUp(exchange);
    const message = await take(exchange, bytes);
    keepOpen = (await replyTo(exchange, [message])).keepOpen || keepOpen;
    return true;
  }
  while (await answerNext());
  exchange.answeredBy(undefined);
  if (!keepOpen) exchange.end(OK);
}

/** Plays the reply to these messages, and gives it. If there is none, or a proxy takes the call, it ends it and throws. */
async function replyTo(exchange: Exchange, received: readonly Received[]): Promise<Reply> {
  const problem = received.at(-1)?.problem;
  let outcome = await chooseReply(exchange, problem ? "unreadable" : "request", problem ? [] : received);
  if ("proxy" in outcome) return forward(exchange, outcome.proxy, received);
  if ("nearMisses" in outcome) {
    exchange.record.matched = false;
    if (problem) throw problem;
    outcome = await fallBack(exchange, fallbackOf(exchange) ?? miss(exchange, outcome.nearMisses), received);
  }
  await exchange.play(outcome.reply, outcome.random, outcome.isFixed);
  exchange.inbox.release(received);
  return outcome.reply;
}

async function fallBack(exchange: Exchange, fallback: ReplySpec, received: readonly Received[]): Promise<Chosen> {
  const { seed } = exchange.workspace.record;
  let random = Math.random;
  if (seed !== null) {
    await exchange.inbox.build(received);
    random = seededRandom("fallback", seed, exchange.record.method, stringifyJson(received.map(({ json }) => json)));
  }
  const reply = compileReply(fallback, exchange.replyTarget, random);
  exchange.answeredBy(undefined);
  return { reply, random, isFixed: false };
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
  const misnamed = workspace.id === DEFAULT_WORKSPACE_ID && misnamedWorkspace(channel.call.metadata);
  const hint = misnamed ? `. ${misnamed}` : "";
  channel.end(ownStatus(Code.UNIMPLEMENTED, missMessage(workspace, record.method, nearMisses) + hint));
  throw CALL_ENDED;
}
