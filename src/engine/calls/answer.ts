// The course of a call of each kind: when a mock is chosen, and when the call ends.
import { invalid, ownStatus, StubwireError } from "../errors.js";
import { type Json, stringifyJson } from "../json.js";
import { overLimit } from "../limits.js";
import { showVerdict, type Verdict } from "../matching/near-misses.js";
import { compileReply, type Reply } from "../mocks/reply.js";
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
  if (!workspace.mocks.forMethod(record.method)) {
    const { fallback, isEnvelope } = workspace.catalog.codec(record.method);
    if (!fallback && !isEnvelope) return refuseUnmocked(exchange);
  }
  if (exchange.kind !== "unary" && exchange.channel.call.isUnaryOnly) {
    throw invalid(
      `${record.method} is ${exchange.kind}, so it needs a streaming content type, such as application/connect+json`,
    );
  }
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

async function answerOneMessage(exchange: Exchange): Promise<void> {
  const { channel, record } = exchange;
  const bytes = await channel.receive();
  if (!bytes) throw invalid("The call ended without a request message");
  const request = await exchange.decode(bytes);
  if (await channel.receive()) {
    throw invalid(
      `${record.method} is ${exchange.kind}, but the call sent several messages; is the mock's kind right?`,
    );
  }
  const { keepOpen } = await replyTo(exchange, request instanceof StubwireError ? request : [request.json]);
  if (!keepOpen) exchange.end(OK);
}

async function answerAllMessages(exchange: Exchange): Promise<void> {
  const { keepOpen } = await replyTo(exchange, await gatherMessages(exchange));
  if (!keepOpen) exchange.end(OK);
}

/** A stream of any size can be answered, as long as no mock needs to see its messages. */
async function gatherMessages(exchange: Exchange): Promise<Json[] | StubwireError> {
  const { channel, workspace, record } = exchange;
  const { limits } = exchange.services;
  let requests: Json[] = [];
  let heldBytes = 0;
  for (let bytes = await channel.receive(); bytes; bytes = await channel.receive()) {
    const request = await exchange.decode(bytes);
    if (request instanceof StubwireError) return request;
    heldBytes += bytes.length + HELD_MESSAGE_OVERHEAD_BYTES;
    if (heldBytes <= limits.maxClientStreamBytes) requests.push(request.json);
    else if (!workspace.mocks.forMethod(record.method)?.readsRequests) requests = [];
    else
      throw new StubwireError(
        "too_large",
        overLimit(limits, "maxClientStreamBytes", "The stream is too long to match"),
      );
    channel.onIncoming(Math.min(heldBytes, limits.maxClientStreamBytes));
  }
  return requests;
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
    const reply = await replyTo(exchange, request instanceof StubwireError ? request : [request.json]);
    keepOpen ||= reply.keepOpen;
  }
  exchange.answeredBy(undefined);
  if (!keepOpen) exchange.end(OK);
}

/** Plays the reply to these messages, and gives it. If there is none, it ends the call and throws. */
async function replyTo(exchange: Exchange, requests: Json[] | StubwireError): Promise<Reply> {
  const isUnreadable = requests instanceof StubwireError;
  const outcome = await (isUnreadable
    ? chooseReply(exchange, "unreadable", [])
    : chooseReply(exchange, "request", requests));
  if ("reply" in outcome) {
    await exchange.play(outcome.reply, outcome.random);
    return outcome.reply;
  }
  exchange.record.matched = false;
  if (isUnreadable) throw requests;
  const target = exchange.replyTarget;
  if (!target.codec.fallback) miss(exchange, outcome.nearMisses);
  const reply = compileReply(target.codec.fallback, target);
  exchange.answeredBy(undefined);
  await exchange.play(reply, Math.random);
  return reply;
}

/** UNIMPLEMENTED, never NOT_FOUND: a test could take that for a mocked result. */
function miss({ workspace, record, channel, services }: Exchange, nearMisses: readonly Verdict[]): never {
  services.metrics.unmatchedCalls++;
  record.nearMissesText = stringifyJson(nearMisses.map(showVerdict));
  channel.end(ownStatus(Code.UNIMPLEMENTED, missMessage(workspace, record.method, nearMisses)));
  throw CALL_ENDED;
}
