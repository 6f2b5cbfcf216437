// Keys that people bring from other tools, which no likeness of spelling would lead to the right one.
import { suggest } from "./wording.js";

/** Each key, with what is written for it, in lower case and without `_`. The first that the object takes is meant. */
const MEANT_BY: Record<string, RegExp> = {
  match_conditions:
    /^(match(es|ers?|ing|body|request)?|when|where|conditions?|request|input|equals|contains|bodypatterns)$/,
  match_metadata: /^(metadata|(match|request)?headers?)$/,
  match_stream: /^(inputs|requests)$/,
  match_expr: /^(cel|expr(ession)?|if)$/,
  request: /^(match(conditions)?|input|body|data|message|payload)$/,
  metadata: /^(matchmetadata|headers?)$/,
  response: /^(reply|returns?|then|output|result|body|jsonbody|data|payload|message)$/,
  error: /^(status|code|statuscode|grpcstatus|exception)$/,
  code: /^(status|statuscode)$/,
  message: /^(msg|error|description|reason|text)$/,
  method: /^(path|url|urlpath|rpc|endpoint|service)$/,
  delay_ms: /^(delay|latency|sleep|wait|fixeddelaymilliseconds|delaydistribution)$/,
  times: /^(count|limit|once)$/,
  count: /^(times|exactly|atleast|atmost)$/,
  scenario: /^(state|requiredscenariostate|newscenariostate)$/,
  name: /^(id|title|label|description)$/,
  mocks: /^(stubs|mappings)$/,
  ttl_hours: /^(ttl|expires(in|at)?)$/,
};

const NOTES: readonly [key: RegExp, beside: string, note: string][] = [
  [/^service$/, "method", "It holds the service too: /package.Service/Method."],
  [/^(service|inputs?|output)$/, "response", "For GripMock's stubs, use stubwire convert --from gripmock."],
  [/^(request|mappings)$/, "response", "For WireMock's stubs, use stubwire convert --from wiremock."],
  [/^responses$/, "sequence", "Several messages go in stream, and replies that take turns in sequence."],
  [/^(mocks|stubs|mappings)$/, "response", "Several mocks go in a list, or under mocks with none of a mock's keys."],
  [/^(formatversion|schemas|seed|data)$/, "mocks", "An export goes to the route /import."],
];

/** The end of a message about an unknown key. `keys` are those that a user can send. */
export function suggestKey(typed: string, keys: readonly string[]): string {
  const folded = typed.toLowerCase().replace(/[_-]/g, "");
  const meant = Object.entries(MEANT_BY).find(([key, habits]) => keys.includes(key) && habits.test(folded));
  const hint = meant ? `did you mean ${meant[0]}?` : suggest(typed, keys);
  const notes = NOTES.filter(([key, beside]) => keys.includes(beside) && key.test(folded)).map(([, , note]) => note);
  return notes.length === 0 ? hint : [hint.replace(/\w$/, "$&."), ...notes].join(" ");
}
