import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { Mock, StoredMock } from "../api/types.js";
import { EditorPanel } from "../editing/editor-panel.js";
import { type Editing, useEditing } from "../editing/use-editing.js";
import { formatDate, plural } from "../format.js";
import { objectIn, prettyJson, withMember } from "../json.js";
import { Cell, useCell } from "../state/cell.js";
import { useAction, useLoad } from "../state/hooks.js";
import { go, linkTo } from "../state/route.js";
import { useWorkspace, type WorkspaceState } from "../state/workspace.js";
import { formFromMock } from "../try/call-form.js";
import { Button } from "../ui/controls.js";
import { Badge, toast } from "../ui/feedback.js";
import { Facts, Section } from "../ui/panel.js";
import { draftMock, EXAMPLE_MOCK, exampleMock, isNewMock, textOfMock } from "./drafts.js";
import { RecentCalls } from "./recent-calls.js";
import { usePreview, warningsIn } from "./use-preview.js";

/** The reply to the last save, for its warnings. It outlives the editor, which a new mock leaves for its own. */
const lastSaved = new Cell<Partial<StoredMock>>({});

async function firstMock(workspace: WorkspaceState): Promise<Mock> {
  const [first] = await workspace.vocabulary.methods();
  return first ? exampleMock(workspace, first.method, first.kind) : EXAMPLE_MOCK;
}

function Usage({ mock }: { mock: StoredMock }): JSX.Element {
  const { callFilter } = useWorkspace();
  const hits = (
    <a href={linkTo("calls")} onClick={() => callFilter.set({ query: mock.mock_id })}>
      {plural(mock.call_count, "call")}
    </a>
  );
  return (
    <Section title="This mock">
      <Facts
        facts={[
          ["Answered", hits],
          ["Created", formatDate(mock.created_at)],
          ["Id", mock.mock_id],
        ]}
      />
    </Section>
  );
}

function Tools(props: { editing: Editing; mock: StoredMock | undefined; onDelete(): Promise<void> }): JSX.Element {
  const { editing, mock, onDelete } = props;
  const { text, draft } = editing;
  const workspace = useWorkspace();
  const [run] = useAction();
  const typed = useMemo(() => objectIn(text), [text]);

  function switchOver(): void {
    if (!typed) return toast("Make the text valid JSON first", "error");
    const next = withMember(text, ["disabled"], typed.disabled ? undefined : true);
    // Saving would take the rest of a draft along.
    (draft ? editing.edit : editing.save)(next);
  }

  async function fillIn(): Promise<void> {
    const details = await workspace.vocabulary.details(String(typed?.method));
    if (!details) return toast("An example needs valid JSON, with a method that a schema declares", "error");
    const response = details.response.example;
    const [key, value] = details.kind === "server_stream" ? ["stream", [{ response }]] : ["response", response];
    const without = ["kind", "response", "stream"].reduce((rest, old) => withMember(rest, [old], undefined), text);
    editing.edit(withMember(without, [key], value));
  }

  function tryIt(): void {
    workspace.trial.load(formFromMock(mock as StoredMock));
    go(linkTo("try"));
  }

  return (
    <div class="actions tools">
      <Button icon="schemas" look="quiet" onClick={() => run(fillIn)}>
        Example reply
      </Button>
      {mock?.method.startsWith("/") && !mock.method.endsWith("*") && (
        <Button icon="try" look="quiet" onClick={tryIt}>
          Try it
        </Button>
      )}
      {mock && (
        <>
          <Button icon="copy" look="quiet" onClick={() => draftMock(workspace, text)}>
            Duplicate
          </Button>
          <Button icon="power" look="quiet" onClick={switchOver}>
            {typed?.disabled ? "Switch on" : "Switch off"}
          </Button>
          <Button icon="trash" look="quiet" onClick={() => run(onDelete)}>
            Delete
          </Button>
        </>
      )}
    </div>
  );
}

interface EditorProps {
  id: string;
  revision: unknown;
  onChanged(id: string): void;
}

export function MockEditor({ id, revision, onChanged }: EditorProps): JSX.Element {
  const workspace = useWorkspace();
  const { api, deletedMocks } = workspace;
  const isNew = isNewMock(id);
  const path = `/mocks/${id}`;
  const loaded = useLoad(async () => {
    if (isNew) return undefined;
    const { value: mock, etag } = await api.sendForVersion<StoredMock>("GET", path);
    return { mock, etag, text: textOfMock(mock) };
  }, revision);
  const example = useLoad(async () => (isNew ? prettyJson(await firstMock(workspace)) : "")).value;
  const editing = useEditing(`mocks/${id}`, loaded, example ?? "", write);
  const { text, draft, stored } = editing;
  const mock = stored && loaded.value?.mock;
  const preview = usePreview(text === "" && !draft ? undefined : text, mock?.mock_id, revision);
  const saved = useCell(lastSaved);
  // Some are about a spelling that the stored mock no longer has.
  const problems =
    saved.mock_id === id && saved.warnings && !draft ? warningsIn(text, saved.warnings) : preview.problems;

  async function write(body: string, etag: string | undefined): Promise<string> {
    // A pasted list of mocks is created too, and has no one id.
    const reply = await (etag
      ? api.sendForVersion<Partial<StoredMock>>("PUT", path, body, { headers: { "if-match": etag } })
      : api.sendForVersion<Partial<StoredMock>>("POST", "/mocks", body));
    const { mock_id, warnings } = reply.value;
    lastSaved.set(reply.value);
    onChanged(id);
    toast(`${etag ? "Mock saved" : "Mock created"}${warnings ? `, with ${plural(warnings.length, "warning")}` : ""}`);
    if (!etag) go(linkTo("mocks", mock_id), { replace: true });
    return reply.etag;
  }

  async function remove(): Promise<void> {
    await api.send("DELETE", path, undefined, { headers: { "if-match": stored?.etag ?? "" } });
    deletedMocks.set([...deletedMocks.value, mock as StoredMock]);
    onChanged(id);
    go(linkTo("mocks"), { replace: true });
  }

  const title = (
    <>
      <span class="clip">{isNew ? "New mock" : (mock?.name ?? "Edit mock")}</span>
      {mock?.disabled && <Badge>Off</Badge>}
    </>
  );
  return (
    <EditorPanel
      noun="Mock"
      title={title}
      isNew={isNew && (example !== undefined || draft !== undefined)}
      loaded={loaded}
      editing={editing}
      subject="mock"
      problems={problems}
      above={<Tools editing={editing} mock={mock} onDelete={remove} />}
      onClose={() => go(linkTo("mocks"))}
    >
      <RecentCalls calls={preview.calls} />
      {mock && <Usage mock={mock} />}
    </EditorPanel>
  );
}
