import type { JSX } from "preact";
import type { LoggedCall } from "../api/types.js";
import { formatDuration, plural } from "../format.js";
import { prettyJson } from "../json.js";
import { Code, useLatest } from "../ui/code.js";
import { Badge } from "../ui/feedback.js";
import { Section } from "../ui/panel.js";
import { labelOf, outcomeOf, requestsOf, responsesOf } from "./call-row.js";

interface Moment {
  readonly from: "Client" | "Server";
  readonly message: unknown;
  /** An entry of an older server has none. */
  readonly atUs: number | undefined;
}

function momentsOf(call: LoggedCall): Moment[] {
  const side = (from: Moment["from"], messages: unknown[], times: number[] = []): Moment[] =>
    messages.map((message, index) => ({ from, message, atUs: times[index] }));
  return [
    ...side("Client", requestsOf(call), call.request_times_us),
    ...side("Server", responsesOf(call), call.response_times_us),
  ].sort((left, right) => (left.atUs ?? 0) - (right.atUs ?? 0));
}

const counted = (noun: string, kept: number, count = kept): string =>
  (kept < count ? `the first ${kept} of ` : "") + plural(count, noun);

function onOneLineIfShort(message: unknown): string {
  const asMember = prettyJson(message, "  ");
  return asMember.includes("\n") ? prettyJson(message) : asMember;
}

const after = (ms: number): string => `+${formatDuration(ms).replace("<0.1", "0")}`;

/** A streaming call's messages, both ways, in the order in which the server read and sent them. */
export function Timeline({ call }: { call: LoggedCall }): JSX.Element {
  const { shown, first, more } = useLatest(momentsOf(call));
  const requests = counted("request", requestsOf(call).length, call.request_count);
  const responses = counted("response", responsesOf(call).length, call.response_count);
  return (
    <Section title="Timeline" note={`${requests}, ${responses}`}>
      {more}
      <ol class="timeline">
        {shown.map(({ from, message, atUs }, index) => (
          <li key={first + index} class={from.toLowerCase()}>
            <small>
              <b>{from === "Client" ? "Client →" : "← Server"}</b>
              {atUs !== undefined && <time>{after(atUs / 1000)}</time>}
            </small>
            <Code what="the message" text={onOneLineIfShort(message)} />
          </li>
        ))}
        <li>
          <small>
            <b>{call.status ? "End" : "Now"}</b>
            {call.duration_ms !== null && <time>{after(call.duration_ms)}</time>}
          </small>
          <Badge tone={outcomeOf(call)}>{labelOf(call)}</Badge>
        </li>
      </ol>
    </Section>
  );
}
