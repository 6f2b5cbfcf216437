import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { messageOf } from "../api/client.js";
import { UnsavedLinks } from "../editing/unsaved-links.js";
import { formatNumber, plural, searchFor } from "../format.js";
import { objectIn } from "../json.js";
import { useCell } from "../state/cell.js";
import { useLoad, useNow, useShortcut } from "../state/hooks.js";
import { go, linkTo } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { Button, MethodName, Search } from "../ui/controls.js";
import { Badge, Empty, Loading } from "../ui/feedback.js";
import { WindowedList } from "../ui/windowed-list.js";
import { isNewMock, NEW_MOCK } from "./drafts.js";
import { MockEditor } from "./mock-editor.js";
import type { MockRow } from "./mock-pages.js";
import { Scenarios } from "./scenarios.js";
import { UndoDeletion } from "./undo-deletion.js";

/** Nothing announces a change to mocks, counts or states. */
const POLL_MS = 2000;

function Row({ method, name, when, reply, isFailure, hits }: MockRow): JSX.Element {
  return (
    <>
      <MethodName method={method} />
      <Badge tone={isFailure ? "error" : "plain"}>{reply}</Badge>
      <code>
        {name && <b>{name}</b>}
        {when}
      </code>
      <small class={hits > 0 ? "hit" : ""}>{plural(hits, "hit")}</small>
    </>
  );
}

function draftLabel(id: string, text: string): string {
  const { name, method } = objectIn(text) ?? {};
  return String(name ?? method ?? (isNewMock(id) ? "A new mock" : id));
}

export function MocksView({ itemId }: { itemId?: string }): JSX.Element {
  const { mocks } = useWorkspace();
  const tick = useNow(POLL_MS);
  const { error, reload } = useLoad(() => mocks.refresh(), tick);
  const all = useCell(mocks.rows);
  const [query, setQuery] = useState("");
  const rows = useMemo(() => {
    const isFound = searchFor(query);
    return all?.filter(({ searchText }) => isFound(searchText)) ?? [];
  }, [all, query]);
  const create = (): void => go(linkTo("mocks", NEW_MOCK));
  useShortcut("n", create);

  function onChanged(id: string): void {
    mocks.markChanged(id);
    reload();
  }

  function list(): JSX.Element {
    if (!all)
      return error ? <Empty icon="alert" title="The mocks did not load" text={messageOf(error)} /> : <Loading />;
    if (all.length === 0) {
      return (
        <Empty icon="mocks" title="No mocks yet" text="A mock says which calls it takes and what it replies.">
          {!itemId && <Button onClick={create}>Start from an example</Button>}
        </Empty>
      );
    }
    if (rows.length === 0) {
      return (
        <Empty icon="search" title="No mock fits" text="The filter looks at methods, names, ids and conditions." />
      );
    }
    return (
      <WindowedList
        label="Mocks"
        rows={rows}
        selectedId={itemId}
        onSelect={(id) => go(linkTo("mocks", id), { replace: itemId !== undefined })}
        onView={({ page }) => {
          mocks.pageInView = page;
        }}
      >
        {Row}
      </WindowedList>
    );
  }

  return (
    <div class={`view ${itemId ? "has-panel" : ""}`}>
      <Scenarios revision={tick} />
      <div class="split">
        <section class="card master">
          <div class="bar">
            <Search label="Filter mocks" value={query} onChange={setQuery} />
            <Button icon="plus" look={itemId ? undefined : "primary"} onClick={create}>
              New mock
            </Button>
          </div>
          <UnsavedLinks view="mocks" openId={itemId} labelOf={draftLabel} />
          <UndoDeletion onRestored={reload} />
          {list()}
          <footer class="bar muted">
            {query && `${formatNumber(rows.length)} of `}
            {all && plural(all.length, "mock")}
          </footer>
        </section>
        {itemId && <MockEditor key={itemId} id={itemId} revision={tick} onChanged={onChanged} />}
      </div>
    </div>
  );
}
