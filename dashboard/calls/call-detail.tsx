import type { JSX } from "preact";
import { hasCode, messageOf } from "../api/client.js";
import type { LoggedCall, Metadata } from "../api/types.js";
import { formatDate, formatDuration, KIND_LABELS } from "../format.js";
import { prettyJson } from "../json.js";
import { draftMock, mockFromCall } from "../mocks/drafts.js";
import { useLoad } from "../state/hooks.js";
import { go, linkTo } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { formFromCall } from "../try/call-form.js";
import { Code, Messages } from "../ui/code.js";
import { Button, MethodName } from "../ui/controls.js";
import { Badge, Empty, Loading, Notice } from "../ui/feedback.js";
import { Facts, Panel, Section } from "../ui/panel.js";
import { type CallRow, labelOf, outcomeOf, requestsOf, responsesOf } from "./call-row.js";
import { NearMisses } from "./near-misses.js";
import { SendForm } from "./send-form.js";
import { Timeline } from "./timeline.js";
import { useMockNames } from "./use-mock-names.js";

function MetadataSection({ title, metadata = {} }: { title: string; metadata?: Metadata }): JSX.Element | null {
  const pairs = Object.entries(metadata).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, value] as const),
  );
  if (pairs.length === 0) return null;
  return (
    <Section title={title}>
      <Facts facts={pairs} />
    </Section>
  );
}

function MessageSection({ title, messages }: { title: string; messages: unknown[] }): JSX.Element | null {
  if (messages.length === 0) return null;
  return (
    <Section title={title}>
      <Messages messages={messages} />
    </Section>
  );
}

function CallBody({ call }: { call: LoggedCall }): JSX.Element {
  const workspace = useWorkspace();
  const { api, trial } = workspace;
  const nameOf = useMockNames(api);
  const { status, duration_ms } = call;
  const outcome = outcomeOf(call);
  const mockIds = call.mock_ids ?? (call.mock_id ? [call.mock_id] : []);
  const mockLinks = mockIds.map((id) => (
    <a key={id} href={linkTo("mocks", id)}>
      {nameOf(id)}
    </a>
  ));
  function callAgain(): void {
    trial.load(formFromCall(call));
    go(linkTo("try"));
  }
  return (
    <>
      <div class="actions">
        <Button
          icon="plus"
          look={outcome === "miss" ? "primary" : undefined}
          onClick={async () => draftMock(workspace, prettyJson(await mockFromCall(workspace, call)))}
        >
          Make a mock from this call
        </Button>
        {call.method.startsWith("/") && !call.truncated && (
          <Button icon="try" onClick={callAgain}>
            Call again
          </Button>
        )}
      </div>
      {status?.message && <Notice tone={outcome}>{status.message}</Notice>}
      {call.near_misses && <NearMisses misses={call.near_misses} />}
      {!status && <SendForm call={call} />}
      {call.truncated && <Notice tone="plain">This call was too large for the log to keep whole.</Notice>}
      {call.kind === "unary" ? (
        <>
          <MessageSection title="Request" messages={requestsOf(call)} />
          <MessageSection title="Response" messages={responsesOf(call)} />
        </>
      ) : (
        <Timeline call={call} />
      )}
      {status?.details && (
        <Section title="Error details">
          <Code what="the details" text={prettyJson(status.details)} />
        </Section>
      )}
      {call.effects && (
        <Section title="Effects">
          <Code what="the effects" text={prettyJson(call.effects)} />
        </Section>
      )}
      <Section title="Call">
        <Facts
          facts={[
            ["Status", status ? `${status.code} ${status.name}` : "Still open"],
            ["Answered by", mockLinks.length > 0 ? mockLinks : call.emulated ? "Emulation" : undefined],
            ["Fault", call.fault],
            ["Started", formatDate(call.started_at)],
            ["Took", duration_ms === null ? undefined : formatDuration(duration_ms)],
            ["Kind", `${KIND_LABELS[call.kind]}, over ${call.transport}`],
            ["Trace", call.trace_id],
            ["Id", call.request_id],
          ]}
        />
      </Section>
      <MetadataSection title="Request metadata" metadata={call.metadata} />
      <MetadataSection title="Response headers" metadata={call.headers} />
      <MetadataSection title="Response trailers" metadata={call.trailers} />
    </>
  );
}

/** `row` is a new object each time the call changes, which is the cue to read it again. */
export function CallDetail({ id, row }: { id: string; row?: CallRow }): JSX.Element {
  const { api } = useWorkspace();
  const { value: call, error, reload } = useLoad(() => api.get<LoggedCall>(`/requests/${id}?text=true`), row);
  const title = call && (
    <>
      <MethodName method={call.method} />
      <Badge tone={outcomeOf(call)}>{labelOf(call)}</Badge>
    </>
  );

  function body(): JSX.Element {
    if (call) return <CallBody call={call} />;
    if (!error) return <Loading />;
    if (hasCode(error, "not_found")) {
      return <Empty icon="search" title="Not in the log" text="The log was cleared, or newer calls pushed this out." />;
    }
    return (
      <Empty icon="alert" title="The call did not load" text={messageOf(error)}>
        <Button onClick={reload}>Try again</Button>
      </Empty>
    );
  }

  return (
    <Panel label="Call detail" title={title ?? "Call"} onClose={() => go(linkTo("calls"))}>
      {body()}
    </Panel>
  );
}
