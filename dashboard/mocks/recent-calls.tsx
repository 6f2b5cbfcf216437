import type { JSX } from "preact";
import type { MockPreview } from "../api/types.js";
import { formatClock, plural } from "../format.js";
import { useCell } from "../state/cell.js";
import { linkTo } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { Badge } from "../ui/feedback.js";
import { Name } from "../ui/name.js";
import { Section } from "../ui/panel.js";

const VERDICTS = { yes: ["ok", "Takes"], maybe: ["miss", "Maybe"], no: ["plain", "No"] } as const;

/** Which of its method's latest calls a mock would take, and why not the others. */
export function RecentCalls({ calls }: { calls: MockPreview["calls"] | undefined }): JSX.Element {
  const rows = useCell(useWorkspace().feed.rows);
  const taken = calls?.filter(({ takes }) => takes === "yes").length;
  return (
    <Section
      title="Recent calls"
      note={calls?.length ? `it would take ${taken} of ${plural(calls.length, "call")}` : undefined}
    >
      {!calls?.length ? (
        <p class="muted">
          {calls ? "Its method has had none." : "Once the mock is valid, this shows which it would take."}
        </p>
      ) : (
        <ul class="verdicts">
          {calls.map(({ request_id: id, takes, reason }) => {
            const row = rows?.find((each) => each.id === id);
            return (
              <li key={id}>
                <Badge tone={VERDICTS[takes][0]}>{VERDICTS[takes][1]}</Badge>
                <a class="clip" href={linkTo("calls", id)}>
                  <code>{row?.preview ?? id}</code>
                </a>
                <small class="muted">{row && formatClock(row.startedAt)}</small>
                {reason && (
                  <p class="muted">
                    <Name text={reason} />
                  </p>
                )}
              </li>
            );
          })}
        </ul>
      )}
    </Section>
  );
}
