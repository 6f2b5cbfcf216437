import { StubwireError } from "../../base/errors.js";
import { type Json, jsonEquals, stringifyJson } from "../../base/json.js";
import { Code, codeName, type Status } from "../../base/status.js";
import type { Exchange } from "../exchange/exchange.js";
import type { Mock } from "../mocks/mock.js";
import { MockBatch } from "../mocks/mock-batch.js";
import type { MockSpec } from "../mocks/mock-spec.js";
import { type CallKind, streamsResponses } from "../protocol/call-kind.js";
import { type Metadata, STATUS_DETAILS_TRAILER } from "../protocol/metadata.js";
import type { ReplySpec } from "../replies/step-kinds.js";
import { Credentials, isCredentialName } from "./credentials.js";
import type { Transcript } from "./transcript.js";

/** These tell of the moment or the caller, and not of the request; as a mock, they would last for good. */
const PASSING_CODES = new Set<number>([
  Code.CANCELLED,
  Code.DEADLINE_EXCEEDED,
  Code.RESOURCE_EXHAUSTED,
  Code.UNAVAILABLE,
  Code.UNAUTHENTICATED,
]);

type RecordedSpec = Omit<MockSpec, "method">;

/** Saves a forwarded call as mocks that outrank its proxy. Gives the reason if it does not. */
export async function saveRecording(
  exchange: Exchange,
  proxy: Mock,
  transcript: Transcript,
  status: Status,
  trailers: Metadata,
): Promise<string | undefined> {
  if (transcript.problem) return transcript.problem;
  if (PASSING_CODES.has(status.code)) return `${status.name ?? codeName(status.code)} is never recorded`;
  const { method, metadata } = exchange.channel.call;
  const { workspaces, limits } = exchange.services;
  const credentials = new Credentials([metadata, transcript.headers, trailers]);
  // Redacted, the request would never match.
  if (credentials.appearIn(transcript.requests)) return "A request repeats a credential from the call's metadata";
  try {
    await workspaces.change(exchange.workspace.id, ({ mocks, catalog }) => {
      const kind = catalog.codec(method).kind ?? mocks.kindOf(method) ?? transcript.apparentKind;
      const ending = {
        error: status.code === Code.OK ? undefined : proxy.protocol.errors.toSpec(status, trailers, catalog),
        trailers: recordable(trailers),
      };
      const existing = [...(mocks.forMethod(method)?.all ?? [])].filter(({ spec }) => spec.name === "recorded");
      const isNew = (spec: RecordedSpec): boolean =>
        !existing.some((mock) => jsonEquals(conditionsOf(mock.spec), conditionsOf(spec)));
      const priority = proxy.priority + (proxy.spec.method === method && proxy.matcher.weight > 0 ? 1 : 0);
      const { protocol } = proxy.spec;
      const batch = new MockBatch(mocks, catalog, limits);
      const putMocks = specsOf(transcript, kind, ending, credentials)
        .filter(isNew)
        .map((spec) =>
          batch.add({ ...(protocol && { protocol }), method, name: "recorded", kind, priority, ...spec }, ""),
        );
      return { putMocks };
    });
    return undefined;
  } catch (error) {
    if (!(error instanceof StubwireError)) throw error;
    return error.message;
  }
}

const conditionsOf = ({
  match_conditions = null as Json,
  match_stream = null as Json,
  on_open = false,
}: Partial<Record<"match_conditions" | "match_stream" | "on_open", Json>>): Json => [
  match_conditions,
  match_stream,
  on_open,
];

function specsOf(transcript: Transcript, kind: CallKind, ending: ReplySpec, credentials: Credentials): RecordedSpec[] {
  const headers = recordable(transcript.headers);
  const exactly = (request: Json | undefined) => ({ $eq: request as Json });
  const replyOf = (responses: Json[], rest: ReplySpec): ReplySpec =>
    credentials.redact({
      ...(streamsResponses(kind)
        ? { stream: responses.map((response) => ({ response })) }
        : { response: rest.error ? undefined : responses[0] }),
      ...rest,
    } as Json) as ReplySpec;
  if (kind !== "bidi_stream") {
    const { requests, responses } = transcript;
    if (!streamsResponses(kind) && responses.length > 1)
      throw new StubwireError("conflict", `The upstream streamed, but the method's mocks are ${kind}`);
    if (kind === "client_stream" ? !transcript.hasAllRequests : requests.length === 0)
      throw new StubwireError("conflict", "The upstream answered before the caller had finished sending");
    const conditions =
      kind === "client_stream" ? { match_stream: requests.map(exactly) } : { match_conditions: exactly(requests[0]) };
    return [{ ...conditions, ...replyOf(responses, { headers, ...ending }) }];
  }
  // Each message picks its own mock, so one that came twice gets a sequence.
  const turns = transcript.turns.filter(
    ({ request, responses }, _index, all) => request !== undefined || responses.length > 0 || all.length === 1,
  );
  const byRequest = new Map<string, { request: Json | undefined; replies: ReplySpec[] }>();
  for (const [index, { request, responses }] of turns.entries()) {
    const key = stringifyJson([request]);
    const entry = byRequest.get(key) ?? { request, replies: [] };
    byRequest.set(key, entry);
    entry.replies.push(
      replyOf(responses, { ...(index === 0 && { headers }), ...(index === turns.length - 1 && ending) }),
    );
  }
  return Array.from(byRequest.values(), ({ request, replies }) => ({
    ...(request === undefined ? { on_open: true } : { match_conditions: exactly(request) }),
    ...(replies.length === 1 ? replies[0] : { sequence: replies }),
  }));
}

function recordable(metadata: Metadata): Metadata | undefined {
  const kept = Object.entries(metadata).filter(
    ([name]) => name !== "date" && name !== STATUS_DETAILS_TRAILER && !isCredentialName(name),
  );
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}
