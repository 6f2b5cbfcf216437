// Mocks that the dashboard begins for the user to finish.
import { mapValues } from "../../src/base/json.js";
import type { CallKind, LoggedCall, Mock, StoredMock } from "../api/types.js";
import { requestsOf, responsesOf } from "../calls/call-row.js";
import { isJsonObject, prettyJson } from "../json.js";
import { go, linkTo } from "../state/route.js";
import type { WorkspaceState } from "../state/workspace.js";

/** Stands for a mock's id until it has one. */
export const NEW_MOCK = "new";

export const isNewMock = (id: string): boolean => id.startsWith(NEW_MOCK);

export const EXAMPLE_MOCK: Mock = {
  method: "/users.UserService/GetUser",
  match_conditions: { user_id: 42 },
  response: { id: 42, name: "Ada" },
};

/** Each has an id of its own, so that it takes the place of no other draft. */
export function draftMock({ drafts }: WorkspaceState, text: string): void {
  const id = `${NEW_MOCK}-${Date.now().toString(36)}`;
  drafts.set(`mocks/${id}`, { text });
  go(linkTo("mocks", id));
}

/** Without what the server sets itself. */
export function textOfMock({ mock_id: _id, call_count: _count, created_at: _time, ...mock }: StoredMock): string {
  const { protocol, priority } = mock;
  return prettyJson({
    ...mock,
    protocol: protocol === "grpc" ? undefined : protocol,
    priority: priority === 1 ? undefined : priority,
  });
}

/** With a generated response, if a schema declares the method. */
export async function exampleMock({ vocabulary }: WorkspaceState, method: string, kind: CallKind): Promise<Mock> {
  const details = await vocabulary.details(method);
  return mockOfMethod(method, kind, details ? [details.response.example] : []);
}

function mockOfMethod(method: string, kind: CallKind, responses: unknown[] = [], when?: Partial<Mock>): Mock {
  const replies = responses.length > 0 ? responses : [{}];
  return {
    ...(!method.startsWith("/") && { protocol: method.includes("/") ? "onc" : "ptag" }),
    method,
    ...(kind !== "unary" && { kind }),
    ...when,
    ...(kind === "server_stream"
      ? { stream: replies.map((response) => ({ response })) }
      : { response: replies.at(-1) }),
  };
}

/** False for what the log has in place of a message that it could not read or keep. */
export const isWhole = (message: unknown): boolean =>
  !(isJsonObject(message) && ("$unreadable" in message || "$truncated" in message));

/** A condition that the value meets. Keys that begin with `$` would be taken for operators. */
function conditionFor(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(conditionFor);
  if (!isJsonObject(value) || Object.keys(value).join() === "$text") return value;
  const { $unknown: _undeclaredFields, ...fields } = value;
  return Object.keys(fields).some((key) => key.startsWith("$")) ? { $eq: value } : mapValues(fields, conditionFor);
}

export async function mockFromCall({ vocabulary }: WorkspaceState, call: LoggedCall): Promise<Mock> {
  const requests = requestsOf(call);
  const conditions = call.truncated || !requests.every(isWhole) ? [] : (requests.map(conditionFor) as object[]);
  // A conversation ends at the message that missed.
  const when = call.kind === "client_stream" ? { match_stream: conditions } : { match_conditions: conditions.at(-1) };
  const sent = responsesOf(call).filter(isWhole);
  const details = sent.length > 0 ? undefined : await vocabulary.details(call.method);
  return mockOfMethod(
    call.method,
    call.kind,
    details ? [details.response.example] : sent,
    conditions.length > 0 ? when : {},
  );
}
