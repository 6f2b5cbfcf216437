import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { messageOf, serverNow } from "../api/client.js";
import { formatDate, formatTimeLeft } from "../format.js";
import { useAction, useNow } from "../state/hooks.js";
import { useWorkspace } from "../state/workspace.js";
import { Button, Choice } from "../ui/controls.js";
import { Dialog } from "../ui/dialog.js";
import { Notice } from "../ui/feedback.js";
import { Icon } from "../ui/icon.js";

const HOUR_MS = 3_600_000;
const SOON_MS = HOUR_MS / 4;

export const LIFETIMES = [
  [1, "1 hour"],
  [24, "1 day"],
  [72, "3 days"],
  [168, "7 days"],
] as const;

function ExtendDialog({ expiresAt, onClose }: { expiresAt: string; onClose(): void }): JSX.Element {
  const { api, reloadInfo } = useWorkspace();
  const hoursLeft = (Date.parse(expiresAt) - serverNow()) / HOUR_MS;
  const [hours, setHours] = useState<number>(LIFETIMES.find(([option]) => option > hoursLeft + 0.5)?.[0] ?? 168);
  const [refusal, setRefusal] = useState<string>();
  const [run] = useAction((error) => setRefusal(messageOf(error)));
  async function extend(): Promise<void> {
    await api.send("PATCH", "", { ttl_hours: hours });
    reloadInfo();
    onClose();
  }
  return (
    <Dialog title="Keep this workspace" action="Keep it" onSubmit={() => run(extend)} onClose={onClose}>
      <p class="muted">It expires on {formatDate(expiresAt)}. </p>
      <div class="field">
        From now, keep it for
        <Choice label="Lifetime" value={hours} options={LIFETIMES} onChange={setHours} />
      </div>
      {hours < hoursLeft && <Notice tone="miss">That is less than it has left.</Notice>}
      {refusal && <Notice tone="error">{refusal}</Notice>}
    </Dialog>
  );
}

export function Lifetime({ expiresAt }: { expiresAt: string }): JSX.Element {
  useNow(1000);
  const leftMs = Date.parse(expiresAt) - serverNow();
  const [isExtending, setExtending] = useState(false);
  return (
    <div class={`lifetime ${leftMs < SOON_MS ? "soon" : ""}`}>
      <Icon name="clock" />
      <time dateTime={expiresAt} title={formatDate(expiresAt)}>
        {formatTimeLeft(leftMs)} left
      </time>
      <Button onClick={() => setExtending(true)}>Extend</Button>
      {isExtending && <ExtendDialog expiresAt={expiresAt} onClose={() => setExtending(false)} />}
    </div>
  );
}
