// The course of a call of each kind: when a mock is chosen, and when the call ends.

import { invalid, StubwireError } from "../../base/errors.js";
import { overLimit } from "../../base/limits.js";
import { andThen, type Soon } from "../../base/scheduling.js";
import { OK } from "../../base/status.js";
import { requestCheckOf } from "../exchange/check-request.js";
import type { Exchange } from "../exchange/exchange.js";
import type { Received } from "../exchange/inbox.js";
import { type ChosenReply, Player } from "../exchange/player.js";
import { streamsRequests } from "../protocol/call-kind.js";
import { chooseReply } from "./choose-reply.js";
import { fallbackReply, generatesFallback, hasFallback } from "./fallback.js";
import { HELD_MESSAGE_OVERHEAD_BYTES, History } from "./history.js";
import { miss } from "./miss.js";

/** How long a call to a method without mocks may take to send a message, so that the log can show it. */
const FIRST_MESSAGE_WAIT_MS = 500;

export function answer(exchange: Exchange): Soon<void> {
  if (isUnmocked(exchange)) return awaitMock(exchange);
  const { workspace, method } = exchange;
  const candidates = workspace.mocks.candidatesFor(method);
  if (exchange.kind !== "unary" && exchange.channel.call.isUnaryOnly) {
    throw invalid(
      `${method} is ${exchange.kind}, which a unary request cannot carry; use grpcurl, or a client that streams, as in application/connect+json`,
    );
  }
  // With nothing to wait for, the call can go straight through, whatever its kind.
  if (candidates?.hasOnlyProxies && !candidates.readsRequests && !exchange.codec.isEnvelope && !awaitsCheck(exchange))
    return replyAndEnd(exchange, []);
  if (candidates && isKindUnknown(exchange)) return answerFirstMessage(exchange);
  if (exchange.kind === "bidi_stream") return answerEachMessage(exchange);
  return exchange.kind === "client_stream" ? answerAllMessages(exchange) : answerOneMessage(exchange);
}

/** A call's one request is checked before an upstream hears of the call. A stream's are checked on their way. */
function awaitsCheck({ services, workspace, method, kind }: Exchange): boolean {
  return !streamsRequests(kind) && requestCheckOf(services, workspace, method) !== undefined;
}

function isUnmocked(exchange: Exchange): boolean {
  const { workspace, channel } = exchange;
  const candidates = workspace.mocks.candidatesFor(channel.call.method);
  // Without its types a mock would answer in Struct, which the client would misread. A proxy needs no types.
  if (workspace.catalog.whyLeftOut(channel.call.method)) return !candidates?.hasOnlyProxies;
  return !candidates && !exchange.codec.isEnvelope && !hasFallback(exchange);
}

/**
 * The kind of the call may be unknown, so it must not wait for a half-close that may never come. If the method has
 * a mock by the time of the first message, that mock answers.
 */
async function awaitMock(exchange: Exchange): Promise<void> {
  const { channel, workspace, logger, inbox } = exchange;
  await awaitFirstMessage(exchange);
  await catchUp(exchange);
  if (!isUnmocked(exchange)) {
    logger.note({ kind: workspace.kindOf(exchange.method) });
    return answer(exchange);
  }
  const first = channel.hasPeeked ? await channel.receive() : undefined;
  const problem = first && (await inbox.take(first, false)).problem;
  if (problem && exchange.codec.kind) throw problem;
  miss(exchange, []);
}

/** True for a method that only wildcards cover, and no schema declares. */
function isKindUnknown({ codec, workspace, method }: Exchange): boolean {
  return !codec.kind && !workspace.mocks.forMethod(method);
}

/** For a call that may be of any kind, and so may never half-close, or even speak first. */
async function answerFirstMessage(exchange: Exchange): Promise<void> {
  const { channel } = exchange;
  await awaitFirstMessage(exchange);
  const first = channel.hasPeeked ? await channel.receive() : undefined;
  await replyAndEnd(exchange, first ? [await take(exchange, first)] : []);
}

function awaitFirstMessage({ channel }: Exchange): Promise<void> {
  return Promise.race([channel.peek(), channel.sleep(FIRST_MESSAGE_WAIT_MS)]);
}

/** A call that lasts must see what other servers have changed meanwhile, a reset included. */
async function catchUp({ services, workspace }: Exchange): Promise<void> {
  if (!workspace.id) return;
  await services.workspaces.get(workspace.id);
  await services.log.claim(workspace.record);
}

function take(exchange: Exchange, bytes: Uint8Array): Soon<Received> {
  const { inbox, workspace, method, codec } = exchange;
  const candidates = workspace.mocks.candidatesFor(method);
  const isEchoed =
    codec.generate && (candidates?.generates || generatesFallback(exchange)) && isFirstForReply(exchange);
  const needsJson = codec.isEnvelope || candidates?.readsRequests || isEchoed;
  return inbox.take(bytes, needsJson === true);
}

/** A generated reply echoes only the first message of a client stream, so that the stream may be of any length. */
const isFirstForReply = ({ kind, inbox }: Exchange): boolean => kind !== "client_stream" || inbox.requestCount === 0;

function replyAndEnd(exchange: Exchange, received: Received[]): Soon<void> {
  return andThen(replyTo(exchange, received), (staysOpen) => {
    exchange.inbox.release(received);
    if (!staysOpen) exchange.outbox.end(OK);
  });
}

async function answerOneMessage(exchange: Exchange): Promise<void> {
  const bytes = await exchange.channel.receive();
  if (!bytes) throw new StubwireError("wrong_message_count", "The call ended without a request message");
  const taking = take(exchange, bytes);
  const message = taking instanceof Promise ? await taking : taking;
  if (await exchange.channel.receive()) {
    throw new StubwireError(
      "wrong_message_count",
      `${exchange.method} is ${exchange.kind}, but the call sent several messages; is the mock's kind right?`,
    );
  }
  return replyAndEnd(exchange, [message]);
}

/** A stream of any size can be answered, as long as no mock needs to see its messages. */
async function answerAllMessages(exchange: Exchange): Promise<void> {
  const { channel, workspace, method, inbox, services } = exchange;
  const received: Received[] = [];
  let streamBytes = 0;
  function checkLength(): void {
    if (streamBytes <= services.limits.maxClientStreamBytes) return;
    inbox.release(received.splice(0));
    const candidates = workspace.mocks.candidatesFor(method);
    if (!candidates?.readsRequests && !candidates?.hasProxy) return;
    const subject = "The stream is too long to match";
    throw new StubwireError("too_large", overLimit(services.limits, "maxClientStreamBytes", subject));
  }
  for (let bytes = await channel.receive(); bytes; bytes = await channel.receive()) {
    const message = await take(exchange, bytes);
    received.push(message);
    if (message.problem) return replyAndEnd(exchange, received);
    streamBytes += bytes.length + HELD_MESSAGE_OVERHEAD_BYTES;
    checkLength();
  }
  await catchUp(exchange);
  checkLength();
  return replyAndEnd(exchange, received);
}

async function answerEachMessage(exchange: Exchange): Promise<void> {
  const history = new History(exchange);
  const opening = await chooseReply(exchange, "open", []);
  let staysOpen = "reply" in opening && (await play(exchange, opening, []));
  // A function of its own, so that nothing keeps a message while the call waits for the next.
  async function answerNext(): Promise<boolean> {
    const bytes = await exchange.channel.receive();
    if (!bytes) return false;
    await catchUp(exchange);
    const message = await take(exchange, bytes);
    const isKept = history.add(message);
    staysOpen = (await replyTo(exchange, [message], history)) || staysOpen;
    if (!isKept) exchange.inbox.release([message]);
    return true;
  }
  while (await answerNext());
  exchange.logger.answeredBy(undefined);
  if (!staysOpen) exchange.outbox.end(OK);
}

/** Plays the reply to these messages, and says whether it leaves the call open. With none, it ends the call and throws. */
function replyTo(exchange: Exchange, received: readonly Received[], history?: History): Soon<boolean> {
  const problem = received.at(-1)?.problem;
  const choosing = chooseReply(exchange, problem ? "unreadable" : "request", problem ? [] : received, history);
  return andThen(choosing, (outcome) => {
    if ("reply" in outcome) return play(exchange, outcome, received);
    exchange.logger.missed();
    if (problem) throw problem;
    if (!hasFallback(exchange)) miss(exchange, outcome.nearMisses);
    return fallbackReply(exchange, received).then((fallback) => play(exchange, fallback, received));
  });
}

function play(exchange: Exchange, chosen: ChosenReply, received: readonly Received[]): Soon<boolean> {
  const player = new Player(exchange, chosen, received);
  return andThen(player.play(), () => player.staysOpen);
}
