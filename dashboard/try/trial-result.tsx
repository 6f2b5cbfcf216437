import type { JSX } from "preact";
import { formatDuration, plural } from "../format.js";
import { useCell } from "../state/cell.js";
import { linkTo } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { Messages } from "../ui/code.js";
import { Button } from "../ui/controls.js";
import { Badge, Notice } from "../ui/feedback.js";

export function TrialResult(): JSX.Element | null {
  const { trial, callFilter } = useWorkspace();
  const result = useCell(trial.result);
  if (!result) return null;
  const { messages, count, end } = result;
  const tone = end?.name === "OK" ? "ok" : "error";
  const facts = [count > 1 && plural(count, "message"), end && formatDuration(end.durationMs)];
  return (
    <section class="card" aria-label="Reply">
      <header class="bar">
        <h2 aria-live="polite">
          Reply <Badge tone={end ? tone : "open"}>{end?.name ?? "OPEN"}</Badge>
        </h2>
        <small class="muted">{facts.filter(Boolean).join(" · ")}</small>
      </header>
      <div class="stack padded">
        {count > 0 && <Messages messages={messages} offset={count - messages.length} />}
        {end?.message && <Notice tone={tone}>{end.message}</Notice>}
        <div class="actions">
          <a
            class="button"
            href={linkTo("calls")}
            onClick={() => callFilter.set({ query: "", outcome: end ? undefined : "open" })}
          >
            {end ? "See it in the log" : "Send into it from the log"}
          </a>
          {!end && <Button onClick={() => trial.cancel()}>Cancel the call</Button>}
        </div>
      </div>
    </section>
  );
}
