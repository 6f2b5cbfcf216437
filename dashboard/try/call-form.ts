// What the user types to describe a call, and the call that it comes to.
import type { CallPlan } from "../api/connect-call.js";
import { type CallKind, type LoggedCall, type Mock, methodPath, streamsRequests } from "../api/types.js";
import { requestsOf } from "../calls/call-row.js";
import { isJsonObject, type Problem, parseJson, prettyJson, stringifyJson, syntaxProblem } from "../json.js";
import { isWhole } from "../mocks/drafts.js";

export interface CallForm {
  readonly method: string;
  readonly kind: CallKind;
  /** One message, or for a stream of requests a list. */
  readonly request: string;
  /** Lines of `name: value`. */
  readonly metadata: string;
  /** The method's generated example stands in for `request`. */
  readonly isExample?: boolean;
  /** A request that the user has edited stays when the method changes. */
  readonly isEdited?: boolean;
}

export type FormProblem = Problem & { readonly field: "method" | "request" | "metadata" };

export const EXAMPLE_CALL: CallPlan = {
  method: "/users.UserService/GetUser",
  kind: "unary",
  messages: ['{"user_id":42}'],
  metadata: [],
};

/** What a client or a proxy adds by itself. */
const NOT_REPEATED = /^(workspace-id|user-agent|origin|referer|cookie|priority|accept-.*|grpc-.*|x-forwarded-.*)$/;

function formOf(method: string, kind: CallKind, requests: readonly unknown[], metadata: object = {}): CallForm {
  const lines = Object.entries(metadata)
    .filter(([name]) => !NOT_REPEATED.test(name))
    .flatMap(([name, values]) => [values].flat().map((value) => `${name}: ${value}`));
  const request = prettyJson(streamsRequests(kind) ? requests : (requests[0] ?? {}));
  return { method, kind, request, metadata: lines.join("\n") };
}

export const EXAMPLE_FORM = formOf(EXAMPLE_CALL.method, "unary", EXAMPLE_CALL.messages.map(parseJson));

export const exampleForm = (method: string, kind: CallKind, example: unknown = {}): CallForm => ({
  ...formOf(method, kind, [example]),
  isExample: true,
});

export const formFromCall = (call: LoggedCall): CallForm =>
  formOf(call.method, call.kind, requestsOf(call).filter(isWhole), call.metadata);

/** A value that meets a condition, as far as that is plain to see. Other operators' fields are left out. */
function exampleFor(condition: unknown): unknown {
  if (Array.isArray(condition)) return condition.map(exampleFor);
  if (!isJsonObject(condition)) return condition;
  if (Object.keys(condition).some((key) => key.startsWith("$"))) {
    return condition.$eq ?? condition.$gte ?? condition.$lte ?? [condition.$in].flat()[0];
  }
  const fields = Object.entries(condition).map(([key, value]) => [key, exampleFor(value)]);
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}

export function formFromMock({ method, kind = "unary", ...mock }: Mock): CallForm {
  const example = exampleFor(mock.match_stream ?? [mock.match_conditions]);
  const requests = Array.isArray(example) ? example.map((request) => request ?? {}) : [{}];
  return formOf(method, kind, requests, exampleFor(mock.match_metadata) as object | undefined);
}

export function planCall(form: CallForm): CallPlan | FormProblem {
  const method = methodPath(form.method);
  if (!method) return { field: "method", message: "Write the method as /package.Service/Method" };
  const mistake = syntaxProblem(form.request);
  if (mistake) return { field: "request", ...mistake };
  const request = parseJson(form.request);
  const messages = (streamsRequests(form.kind) && Array.isArray(request) ? request : [request]).map(stringifyJson);
  const metadata: [string, string][] = [];
  for (const line of form.metadata.split("\n").filter((text) => text.trim())) {
    const [, name, value = ""] = /^([\w.-]+) *: *([ -~]*)$/.exec(line.trim()) ?? [];
    if (!name) return { field: "metadata", message: `Write “${line.trim()}” as name: value, in plain ASCII` };
    metadata.push([name.toLowerCase(), value]);
  }
  return { method, kind: form.kind, messages, metadata };
}
