// Mocks that the dashboard begins for the user to finish.
import { mapValues } from "../../src/base/json.js";
import type { CallKind, LoggedCall, Mock } from "../api/types.js";
import { requestsOf, responsesOf } from "../calls/call-row.js";
import { isJsonObject, prettyJson } from "../json.js";
import { go, linkTo } from "../state/route.js";

/** Stands for a mock's id until it has one. */
export const NEW_MOCK = "new";

export const EXAMPLE_MOCK: Mock = {
  method: "/users.UserService/GetUser",
  match_conditions: { user_id: 42 },
  response: { id: 42, name: "Ada" },
};

export function draftMock(drafts: Map<string, string>, mock: Mock): void {
  drafts.set(NEW_MOCK, prettyJson(mock));
  go(linkTo("mocks", NEW_MOCK));
}

export function mockOfMethod(method: string, kind: CallKind, responses: unknown[] = [], when?: Partial<Mock>): Mock {
  const replies = responses.length > 0 ? responses : [{}];
  return {
    ...(!method.startsWith("/") && { protocol: "ptag" }),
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

export function mockFromCall(call: LoggedCall): Mock {
  const requests = requestsOf(call);
  const conditions = call.truncated || !requests.every(isWhole) ? [] : (requests.map(conditionFor) as object[]);
  // A conversation ends at the message that missed.
  const when = call.kind === "client_stream" ? { match_stream: conditions } : { match_conditions: conditions.at(-1) };
  return mockOfMethod(call.method, call.kind, responsesOf(call).filter(isWhole), conditions.length > 0 ? when : {});
}
