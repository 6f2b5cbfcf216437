// Mocks that act as the ConformanceService. A mock's header names and its number of messages are fixed, so each test
// case gets mocks of its own, made from what the case asks a server to send. The response that a case expects is never
// read, and what is echoed comes from the live call.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { suiteFolder } from "./paths.js";

export const PACKAGE = "connectrpc.conformance.v1";

const ECHOED_HEADERS = `{{ metadata.map(name, {
  "name": name,
  "value": type(metadata[name]) == list ? metadata[name] : [metadata[name]]
}) }}`;

/** CEL cannot add "@type" to a message, so the fields are copied one by one. */
const echoedRequests = (method, messages) => `{{ ${messages}.map(r, {
  "@type": "${PACKAGE}.${method}Request",
  ${method === "BidiStream" ? '"full_duplex": r.full_duplex,' : ""}
  "response_definition": has(r.response_definition) ? r.response_definition : null,
  "request_data": r.request_data
}) }}`;

const metadataOf = (headers) => headers && Object.fromEntries(headers.map(({ name, value }) => [name, value]));

/** An error that no message came before carries the echo as its last detail. */
function errorOf({ error }, echo) {
  if (!error) return undefined;
  const echoes = echo ? [{ "@type": `${PACKAGE}.ConformancePayload.RequestInfo`, ...echo }] : [];
  const code = error.code.replace("CODE_", "").replace("CANCELED", "CANCELLED");
  return { code, message: error.message, details: [...(error.details ?? []), ...echoes] };
}

function singleReply(definition, echo) {
  const { responseData: data, responseDelayMs: delay_ms, error } = definition;
  if (error) return { delay_ms, error: errorOf(definition, echo) };
  return { delay_ms, response: { payload: { data, request_info: echo } } };
}

function streamReply(definition, echo) {
  const stream = (definition.responseData ?? []).map((data, index) => ({
    delay_ms: definition.responseDelayMs,
    response: { payload: { data, request_info: index === 0 ? echo : undefined } },
  }));
  return { stream, error: errorOf(definition, stream.length === 0 && echo) };
}

/** One mock for each message. No case sends more than two, and only the first has a definition. */
function bidiReplies(messages, definition, echo) {
  const [{ fullDuplex }] = messages;
  return messages.map((message, index) => {
    const isLast = index === messages.length - 1;
    const responses = definition.responseData ?? [];
    const share = fullDuplex ? responses.slice(index, index + 1) : isLast ? responses : [];
    return {
      match_conditions: { response_definition: { $exists: message.responseDefinition !== undefined } },
      ...streamReply({ ...definition, responseData: share, error: isLast ? definition.error : undefined }, echo),
    };
  });
}

function repliesOf(method, messages, definition) {
  // In full duplex, each response echoes only the message that it answers.
  const requests = echoedRequests(method, messages[0].fullDuplex ? "requests" : "history");
  const echo = { request_headers: ECHOED_HEADERS, timeout_ms: "{{ deadline_ms }}", requests };
  if (method === "BidiStream") return bidiReplies(messages, definition, echo);
  return [method === "ServerStream" ? streamReply(definition, echo) : singleReply(definition, echo)];
}

/** Malformed requests get mocks too: without one, a miss could pass for the refusal that the case looks for. */
function mocksOfCase(suiteName, { testName, requestMessages }) {
  const [first] = requestMessages;
  const [, method] = /(\w+)Request$/.exec(first["@type"]);
  if (method === "Unimplemented") return [];
  const definition = first.responseDefinition ?? {};
  // Between the two names, the runner puts parts such as "TLS:false" and "(grpc client impl)".
  const fullName = `^\\Q${suiteName}\\E/([^/]*[:(][^/]*/)*\\Q${testName}\\E$`;
  return repliesOf(method, requestMessages, definition).map((reply) => ({
    name: `${suiteName}/${testName}`,
    method: `/${PACKAGE}.ConformanceService/${method}`,
    match_metadata: { "x-test-case-name": { $regex: fullName } },
    template: true,
    headers: metadataOf(definition.responseHeaders),
    trailers: metadataOf(definition.responseTrailers),
    ...reply,
  }));
}

export function suiteMocks() {
  return readdirSync(suiteFolder)
    .map((name) => parse(readFileSync(join(suiteFolder, name), "utf8")))
    .filter(({ mode }) => mode !== "TEST_MODE_CLIENT")
    .flatMap(({ name, testCases }) => testCases.flatMap(({ request }) => mocksOfCase(name, request)));
}
