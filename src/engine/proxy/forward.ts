import { DEFAULT_WORKSPACE_ID } from "../../base/ids.js";
import type { Exchange } from "../exchange/exchange.js";
import type { Received } from "../exchange/inbox.js";
import type { Forward } from "../exchange/player.js";
import { CALL_ENDED } from "../protocol/call-channel.js";
import { forwarding } from "../protocol/codec.js";
import {
  isReservedReplyName,
  type Metadata,
  STATUS_DETAILS_TRAILER,
  valuesOf,
  WORKSPACE_HEADER,
} from "../protocol/metadata.js";
import type { UpstreamCall, Upstreams } from "../protocol/upstream.js";
import { saveRecording } from "./save-recording.js";
import { Transcript } from "./transcript.js";

export function forwarder(upstreams: Upstreams): Forward {
  return async (exchange, to, received, recordingFor) => {
    const { channel, workspace, logger, services } = exchange;
    const { call } = channel;
    const timeoutMs = call.timeoutMs === undefined ? undefined : call.timeoutMs - channel.elapsedMs;
    upstreams.checkAllowed(to.upstream);
    const upstream =
      call.dial?.(to) ?? upstreams.open(to, call.method, withoutWorkspace(call.metadata, workspace.id), timeoutMs);
    const transcript = recordingFor && new Transcript(services.limits);
    channel.whenEnded(() => upstream.cancel());
    logger.note({ upstream: to.upstream });

    const sending = sendRequests(exchange, upstream, received, transcript);
    const receiving = relayResponses(exchange, upstream, transcript);
    // The upstream may finish before the caller does, but a failure in sending ends the call too.
    await Promise.race([receiving, sending.then(() => receiving)]);
    const { status, trailers: given } = await upstream.outcome;
    const trailers = sendable(given);
    if (recordingFor && transcript && !channel.status)
      logger.note({ notRecorded: await saveRecording(exchange, recordingFor, transcript, status, trailers) });
    exchange.outbox.trailers = trailers;
    exchange.outbox.end(status);
    throw CALL_ENDED;
  };
}

async function sendRequests(
  exchange: Exchange,
  upstream: UpstreamCall,
  received: readonly Received[],
  transcript?: Transcript,
): Promise<void> {
  const { channel, inbox } = exchange;
  const isJson = channel.call.format === "json";
  async function send(message: Received): Promise<void> {
    const { bytes, json, problem } = message;
    transcript?.addRequest(json, bytes.length);
    if (isJson && problem) throw problem;
    await upstream.send(isJson ? forwarding(exchange.codec).writeRequest(json ?? {}) : bytes);
    if (!isRecording(transcript)) inbox.release([message]);
  }
  if ((isJson || transcript) && !received.at(-1)?.problem) await inbox.build(received);
  for (const message of received) await send(message);
  for (let bytes = await channel.receive(); bytes; bytes = await channel.receive())
    await send(await inbox.take(bytes, isJson || isRecording(transcript)));
  if (transcript) transcript.hasAllRequests = true;
  upstream.halfClose();
}

async function relayResponses(exchange: Exchange, upstream: UpstreamCall, transcript?: Transcript): Promise<void> {
  const given = await upstream.headers;
  if (given && !exchange.channel.status) {
    const headers = sendable(given);
    exchange.outbox.sendHeaders(headers);
    if (transcript) transcript.headers = headers;
  }
  for (let bytes = await upstream.receive(); bytes; bytes = await upstream.receive()) {
    const needsJson = exchange.channel.call.format === "json" || isRecording(transcript);
    const message = await exchange.inbox.take(bytes, needsJson, "response");
    transcript?.addResponse(message.json, bytes.length);
    await exchange.outbox.relay(message);
    if (!isRecording(transcript)) exchange.inbox.release([message]);
  }
}

/** What a transcript keeps goes on counting as the call's memory. */
const isRecording = (transcript: Transcript | undefined): boolean => transcript !== undefined && !transcript.problem;

/** The id is the workspace's key. A proxy in front of this server may have copied it into other headers. */
function withoutWorkspace(metadata: Metadata, id: string): Metadata {
  const holdsId = (values: string | string[]): boolean =>
    id !== DEFAULT_WORKSPACE_ID && valuesOf(values).some((value) => value.toLowerCase().includes(id));
  return Object.fromEntries(
    Object.entries(metadata).filter(([name, values]) => name !== WORKSPACE_HEADER && !holdsId(values)),
  );
}

function sendable(metadata: Metadata): Metadata {
  return Object.fromEntries(
    Object.entries(metadata).filter(([name]) => name === STATUS_DETAILS_TRAILER || !isReservedReplyName(name)),
  );
}
