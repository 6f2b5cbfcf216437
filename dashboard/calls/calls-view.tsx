import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { messageOf, serverNow } from "../api/client.js";
import { formatClock, formatDuration, formatNumber, plural } from "../format.js";
import { useCell } from "../state/cell.js";
import { useShortcut } from "../state/hooks.js";
import { go, linkTo } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { Button, Choice, MethodName, Search } from "../ui/controls.js";
import { ConfirmButton } from "../ui/dialog.js";
import { Badge, Empty, Loading } from "../ui/feedback.js";
import { WindowedList } from "../ui/windowed-list.js";
import { CallDetail } from "./call-detail.js";
import { type CallRow, NO_FILTER } from "./call-row.js";
import { Charts } from "./charts.js";
import { FirstCall } from "./first-call.js";
import { useMockNames } from "./use-mock-names.js";
import { useSearch } from "./use-search.js";

const OUTCOMES = [
  [undefined, "All"],
  ["ok", "OK"],
  ["error", "Errors"],
  ["miss", "Misses"],
  ["open", "Open"],
] as const;

const CONNECTION_LABELS = { connecting: "Connecting", live: "Live", lost: "Reconnecting", paused: "Paused" };

function Row({ row, nameOf }: { row: CallRow; nameOf(mockId: string): string }): JSX.Element {
  const { method, outcome, label, startedAt, durationMs, preview, mockId, answerer } = row;
  return (
    <>
      <MethodName method={method} />
      <Badge tone={outcome}>{label}</Badge>
      <code>{preview}</code>
      <small class="answerer clip">{mockId ? nameOf(mockId) : answerer && <i>{answerer}</i>}</small>
      <small class="duration">{durationMs !== null && formatDuration(durationMs)}</small>
      <small>{formatClock(startedAt)}</small>
    </>
  );
}

export function CallsView({ itemId }: { itemId?: string }): JSX.Element {
  const { api, feed, callFilter } = useWorkspace();
  const live = useCell(feed.rows);
  const connection = useCell(feed.connection);
  const filter = useCell(callFilter);
  const [pause, setPause] = useState<{ rows: readonly CallRow[]; at: number }>();
  const all = pause?.rows ?? live;
  const { found, error } = useSearch(api, all, filter.query);
  const { outcome } = filter;
  const rows = useMemo(() => {
    if (!all || (!found && !outcome)) return all ?? [];
    return all.filter((row) => (!outcome || row.outcome === outcome) && (found?.has(row.id) ?? true));
  }, [all, found, outcome]);
  const nameOf = useMockNames(api);
  const togglePause = (): void => setPause(pause ? undefined : { rows: live ?? [], at: serverNow() });
  useShortcut("p", togglePause);

  const newestId = pause?.rows[0]?.id ?? "";
  const waiting = pause ? (live ?? []).filter(({ id }) => id > newestId).length : 0;
  const state = pause ? "paused" : connection;

  async function clear(): Promise<void> {
    await api.send("DELETE", "/requests");
    setPause(undefined);
    feed.start();
    go(linkTo("calls"));
  }

  function list(): JSX.Element {
    if (!all) return <Loading />;
    if (all.length === 0) return <FirstCall />;
    if (error) return <Empty icon="alert" title="The search failed" text={messageOf(error)} />;
    if (rows.length === 0) {
      return (
        <Empty icon="search" title="No call fits" text="New calls that fit the filter will show here.">
          <Button onClick={() => callFilter.set(NO_FILTER)}>Show all calls</Button>
        </Empty>
      );
    }
    return (
      <WindowedList
        label="Calls"
        rows={rows}
        selectedId={itemId}
        onSelect={(id) => go(linkTo("calls", id), { replace: itemId !== undefined })}
      >
        {(row) => <Row row={row} nameOf={nameOf} />}
      </WindowedList>
    );
  }

  return (
    <div class={`view ${itemId ? "has-panel" : ""}`}>
      {all && all.length > 0 && <Charts rows={rows} until={pause?.at} />}
      <div class="split">
        <section class="card master calls">
          <div class="bar wrap">
            <Search label="Search calls" value={filter.query} onChange={(query) => callFilter.patch({ query })} />
            <Choice
              label="Outcome"
              value={filter.outcome}
              options={OUTCOMES}
              onChange={(outcome) => callFilter.patch({ outcome })}
            />
          </div>
          {list()}
          <footer class="bar">
            <span class={`connection ${state}`} role="status">
              {CONNECTION_LABELS[state]}
            </span>
            <span class="grow muted">
              {rows !== all && all && `${formatNumber(rows.length)} of `}
              {all && plural(all.length, "call")}
              {waiting > 0 && `, ${formatNumber(waiting)} new`}
            </span>
            <Button icon={pause ? "try" : "pause"} look="quiet" onClick={togglePause}>
              {pause ? "Resume" : "Pause"}
            </Button>
            <ConfirmButton
              icon="trash"
              action="Clear the log"
              question="Clear the log?"
              consequence="Its calls go for everyone, and for tests that verify them. Hit counts stay."
              onConfirm={clear}
            />
          </footer>
        </section>
        {itemId && <CallDetail key={itemId} id={itemId} row={live?.find(({ id }) => id === itemId)} />}
      </div>
    </div>
  );
}
