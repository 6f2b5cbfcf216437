import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type Api, messageOf } from "../api/client.js";
import { UnsavedLinks } from "../editing/unsaved-links.js";
import { formatNumber, plural, searchFor, startOf } from "../format.js";
import { stringifyJson } from "../json.js";
import { useLoad, useNow, useShortcut } from "../state/hooks.js";
import { go, linkTo } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { Button, Search } from "../ui/controls.js";
import { ConfirmButton } from "../ui/dialog.js";
import { Empty, Loading } from "../ui/feedback.js";
import { WindowedList } from "../ui/windowed-list.js";
import { RecordEditor } from "./record-editor.js";
import { NEW_RECORD, placeOf, recordId } from "./record-id.js";

/** Nothing announces a change to the data. */
const POLL_MS = 3000;
const PAGE_SIZE = 1000;
const PREVIEW_LENGTH = 200;

interface RecordRow {
  readonly id: string;
  readonly key: string;
  readonly text: string;
}

interface Listing {
  readonly collections: readonly { name: string; count: number }[];
  readonly collection: string;
  readonly rows: readonly RecordRow[];
  readonly hasMore: boolean;
}

/** The first pages of the wanted collection, or else of the first. */
async function readListing(api: Api, wanted: string | undefined, pages: number): Promise<Listing> {
  const { collections } = await api.get<Pick<Listing, "collections">>("/data");
  const collection = (collections.find(({ name }) => name === wanted) ?? collections[0])?.name ?? "";
  const rows: RecordRow[] = [];
  let cursor: string | null = collection ? "" : null;
  for (let page = 0; page < pages && cursor !== null; page++) {
    const { records, next_cursor }: { records: { key: string; value: unknown }[]; next_cursor: string | null } =
      await api.get(`/data/${encodeURIComponent(collection)}?limit=${PAGE_SIZE}${cursor && `&cursor=${cursor}`}`);
    for (const { key, value } of records)
      rows.push({ id: recordId({ collection, key }), key, text: stringifyJson(value) });
    cursor = next_cursor;
  }
  return { collections, collection, rows, hasMore: cursor !== null };
}

function Row({ key, text }: RecordRow): JSX.Element {
  return (
    <>
      <b class="clip-start">
        <bdi>{key}</bdi>
      </b>
      <code>{startOf(text, PREVIEW_LENGTH)}</code>
    </>
  );
}

export function RecordsView({ itemId }: { itemId?: string }): JSX.Element {
  const { api } = useWorkspace();
  const tick = useNow(POLL_MS);
  const [chosen, choose] = useState<string>();
  const [pages, setPages] = useState(1);
  const [query, setQuery] = useState("");
  const wanted = itemId && itemId !== NEW_RECORD ? placeOf(itemId).collection : chosen;
  const { value, error, reload } = useLoad(() => readListing(api, wanted, pages), [tick, wanted, pages].join());
  const create = (): void => go(linkTo("data", NEW_RECORD));
  useShortcut("n", create);
  if (!value) return error ? <Empty icon="alert" title="The data did not load" text={messageOf(error)} /> : <Loading />;

  const { collections, collection, hasMore } = value;
  const isFound = searchFor(query);
  const rows = query ? value.rows.filter(({ key, text }) => isFound(`${key} ${text}`.toLowerCase())) : value.rows;
  const total = collections.find(({ name }) => name === collection)?.count ?? 0;

  function show(name: string, id?: string): void {
    choose(name);
    go(linkTo("data", id), { replace: itemId !== undefined });
  }

  async function clear(): Promise<void> {
    await api.send("DELETE", `/data/${encodeURIComponent(collection)}`);
    await reload();
  }

  function list(): JSX.Element {
    if (!collection)
      return (
        <Empty icon="data" title="No records yet" text="Emulated services and mocks with effects keep theirs here." />
      );
    if (rows.length === 0)
      return <Empty icon="search" title="No record fits" text="The filter looks at the records that are loaded." />;
    return (
      <WindowedList
        key={collection}
        label="Records"
        rows={rows}
        selectedId={itemId}
        onSelect={(id) => show(collection, id)}
      >
        {Row}
      </WindowedList>
    );
  }

  return (
    <div class={`view ${itemId ? "has-panel" : ""}`}>
      <div class="split">
        <section class="card master records">
          <div class="bar wrap">
            {collection && (
              <select aria-label="Collection" value={collection} onChange={(event) => show(event.currentTarget.value)}>
                {collections.map(({ name, count }) => (
                  <option key={name} value={name}>
                    {name} ({formatNumber(count)})
                  </option>
                ))}
              </select>
            )}
            <Search label="Filter records" value={query} onChange={setQuery} />
            <Button icon="plus" look={itemId ? undefined : "primary"} onClick={create}>
              New record
            </Button>
          </div>
          <UnsavedLinks
            view="data"
            openId={itemId}
            labelOf={(id) => (id === NEW_RECORD ? "A new record" : placeOf(id).key)}
          />
          {list()}
          <footer class="bar">
            <span class="grow muted">
              {rows.length < total && `${formatNumber(rows.length)} of `}
              {plural(total, "record")}
            </span>
            {hasMore && (
              <Button look="quiet" onClick={() => setPages(pages * 2)}>
                Load more
              </Button>
            )}
            {collection && (
              <ConfirmButton
                icon="trash"
                action="Empty the collection"
                question={`Empty ${collection}?`}
                consequence="All its records go for good."
                onConfirm={clear}
              />
            )}
          </footer>
        </section>
        {itemId && <RecordEditor key={itemId} id={itemId} collection={collection} revision={tick} onChanged={reload} />}
      </div>
    </div>
  );
}
