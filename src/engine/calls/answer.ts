// The course of a call of each kind: when a mock is chosen, and when the call ends.
import { invalid, StubwireError } from "../errors.js";
import type { Json } from "../json.js";
import { overLimit } from "../limits.js";
import { findNearMisses } from "../matching/near-misses.js";
import { type Occasion, selectMock } from "../matching/selection.js";
import { compileReply, type Reply } from "../mocks/reply.js";
import { OK } from "../status.js";
import { CALL_ENDED } from "./call-channel.js";
import type { Exchange } from "./exchange.js";
import { missStatus } from "./miss.js";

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
  if (exchange.kind === "bidi_stream") return answerEachMessage(exchange);
  return exchange.kind === "client_stream" ? answerAllMessages(exchange) : answerOneMessage(exchange);
}

/** The kind of the call may be unknown, so it must not wait for a half-close that may never come. */
async function refuseUnmocked(exchange: Exchange): Promise<void> {
  const { channel } = exchange;
  const bytes = await Promise.race([channel.receive(), channel.sleep(FIRST_MESSAGE_WAIT_MS)]);
  const request = bytes ? exchange.decode(bytes) : undefined;
  if (request instanceof StubwireError && exchange.replyTarget.codec.kind) throw request;
  miss(exchange, occasionOf(exchange, "request", []));
}

async function answerOneMessage(exchange: Exchange): Promise<void> {
  const { channel, record } = exchange;
  const bytes = await channel.receive();
  if (!bytes) throw invalid("The call ended without a request message");
  const request = exchange.decode(bytes);
  if (await channel.receive()) {
    throw invalid(
      `${record.method} is ${exchange.kind}, but the call sent several messages; is the mock's kind right?`,
    );
  }
  const reply = replyTo(exchange, request instanceof StubwireError ? request : [request.json]);
  await exchange.play(reply);
  if (!reply.keepOpen) exchange.end(OK);
}

async function answerAllMessages(exchange: Exchange): Promise<void> {
  const { channel, limits } = exchange;
  let requests: Json[] = [];
  let heldBytes = 0;
  let unreadable: StubwireError | undefined;
  for (let bytes = await channel.receive(); bytes; bytes = await channel.receive()) {
    const request = exchange.decode(bytes);
    if (request instanceof StubwireError) {
      unreadable = request;
      break;
    }
    heldBytes += bytes.length + HELD_MESSAGE_OVERHEAD_BYTES;
    if (heldBytes <= limits.maxClientStreamBytes) requests.push(request.json);
    else if (requests.length > 0) requests = letGoOfMessages(exchange);
  }
  if (heldBytes > limits.maxClientStreamBytes) letGoOfMessages(exchange);
  const reply = replyTo(exchange, unreadable ?? requests);
  await exchange.play(reply);
  if (!reply.keepOpen) exchange.end(OK);
}

/** A stream of any size can be answered, as long as no mock needs to see its messages. */
function letGoOfMessages({ workspace, record, limits }: Exchange): Json[] {
  if (!workspace.mocks.forMethod(record.method)?.readsRequests) return [];
  throw new StubwireError("too_large", overLimit(limits, "maxClientStreamBytes", "The stream is too long to match"));
}

async function answerEachMessage(exchange: Exchange): Promise<void> {
  const { channel } = exchange;
  const opening = choose(exchange, occasionOf(exchange, "open", []));
  let keepOpen = opening?.keepOpen ?? false;
  if (opening) await exchange.play(opening);
  for (let bytes = await channel.receive(); bytes; bytes = await channel.receive()) {
    const request = exchange.decode(bytes);
    const reply = replyTo(exchange, request instanceof StubwireError ? request : [request.json]);
    keepOpen ||= reply.keepOpen;
    await exchange.play(reply);
  }
  exchange.answeredBy(undefined);
  if (!keepOpen) exchange.end(OK);
}

function occasionOf(exchange: Exchange, moment: Occasion["moment"], requests: Json[]): Occasion {
  return { moment, requests, metadata: exchange.channel.call.metadata };
}

/** The reply to these messages. If there is none, it ends the call and throws. */
function replyTo(exchange: Exchange, requests: Json[] | StubwireError): Reply {
  if (requests instanceof StubwireError) {
    const reply = choose(exchange, occasionOf(exchange, "unreadable", []));
    if (reply) return reply;
    exchange.record.matched = false;
    throw requests;
  }
  const occasion = occasionOf(exchange, "request", requests);
  return choose(exchange, occasion) ?? fallbackOf(exchange) ?? miss(exchange, occasion);
}

function choose(exchange: Exchange, occasion: Occasion): Reply | undefined {
  const index = exchange.workspace.mocks.forMethod(exchange.record.method);
  const mock = index && selectMock(index, occasion);
  if (mock) exchange.answeredBy(mock);
  return mock?.reply;
}

function fallbackOf(exchange: Exchange): Reply | undefined {
  const target = exchange.replyTarget;
  if (!target.codec.fallback) return undefined;
  exchange.answeredBy(undefined);
  return compileReply(target.codec.fallback, target);
}

function miss(exchange: Exchange, occasion: Occasion): never {
  const { workspace, record } = exchange;
  const index = workspace.mocks.forMethod(record.method);
  record.matched = false;
  record.nearMisses = index ? findNearMisses(index, occasion) : [];
  exchange.channel.end(missStatus(workspace, record.method, record.nearMisses));
  throw CALL_ENDED;
}
