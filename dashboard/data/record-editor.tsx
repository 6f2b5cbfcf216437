import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { hasCode } from "../api/client.js";
import { EditorPanel } from "../editing/editor-panel.js";
import { useEditing } from "../editing/use-editing.js";
import { prettyJson, syntaxProblem } from "../json.js";
import { useLoad, useSettled } from "../state/hooks.js";
import { go, linkTo } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { ConfirmButton } from "../ui/dialog.js";
import { toast } from "../ui/feedback.js";
import { NEW_RECORD, pathOf, placeOf, type RecordPlace, recordId } from "./record-id.js";

interface EditorProps {
  id: string;
  /** For a new record. */
  collection: string;
  revision: unknown;
  onChanged(): void;
}

export function RecordEditor({ id, collection, revision, onChanged }: EditorProps): JSX.Element {
  const { api } = useWorkspace();
  const isNew = id === NEW_RECORD;
  const [typed, setTyped] = useState<Partial<RecordPlace>>({});
  const place = isNew ? { collection, key: "", ...typed } : placeOf(id);
  const loaded = useLoad(async () => {
    if (isNew) return undefined;
    const { value, etag } = await api.sendForVersion("GET", pathOf(place));
    return { etag, text: prettyJson(value) };
  }, revision);
  const editing = useEditing(`data/${id}`, loaded, "{}", write);
  const mistake = useSettled(editing.text) === editing.text ? syntaxProblem(editing.text) : undefined;

  async function write(body: string, etag: string | undefined): Promise<string> {
    const headers: Record<string, string> = etag ? { "if-match": etag } : { "if-none-match": "*" };
    const reply = await api.sendForVersion("PUT", pathOf(place), body, { headers }).catch((error) => {
      throw !etag && hasCode(error, "changed") ? new Error("A record has this key already") : error;
    });
    onChanged();
    toast(etag ? "Record saved" : "Record created");
    if (isNew) go(linkTo("data", recordId(place)), { replace: true });
    return reply.etag;
  }

  async function remove(): Promise<void> {
    await api.send("DELETE", pathOf(place), undefined, { headers: { "if-match": editing.stored?.etag ?? "" } });
    editing.discard();
    onChanged();
    go(linkTo("data"), { replace: true });
  }

  const input = (name: keyof RecordPlace, label: string): JSX.Element => (
    <label class="field grow">
      {label}
      <input
        class="mono"
        spellcheck={false}
        readOnly={!isNew}
        value={place[name]}
        onInput={(event) => setTyped({ ...typed, [name]: event.currentTarget.value })}
      />
    </label>
  );
  const above = (
    <div class="fields">
      {input("collection", "Collection")}
      {input("key", "Key")}
      {editing.stored && (
        <ConfirmButton
          icon="trash"
          action="Delete record"
          question="Delete this record?"
          consequence="Calls will no longer find it."
          onConfirm={remove}
        />
      )}
    </div>
  );
  return (
    <EditorPanel
      noun="Record"
      title={<span class="clip">{isNew ? "New record" : "Edit record"}</span>}
      isNew={isNew}
      loaded={loaded}
      editing={editing}
      problems={mistake ? [mistake] : []}
      above={above}
      onClose={() => go(linkTo("data"))}
    />
  );
}
