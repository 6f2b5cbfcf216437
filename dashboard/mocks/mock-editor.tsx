import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { ApiError, hasCode, messageOf } from "../api/client.js";
import type { StoredMock } from "../api/types.js";
import { formatDate, plural } from "../format.js";
import { type Problem, prettyJson, problemAt, syntaxProblem } from "../json.js";
import { Cell, useCell } from "../state/cell.js";
import { useAction, useLoad } from "../state/hooks.js";
import { go, linkTo } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { formFromMock } from "../try/call-form.js";
import { Button, Form } from "../ui/controls.js";
import { ConfirmButton } from "../ui/dialog.js";
import { Badge, Empty, Loading, Notice, toast } from "../ui/feedback.js";
import { JsonEditor } from "../ui/json-editor.js";
import { Facts, Panel, Section } from "../ui/panel.js";
import { ADDITIONS, type Addition, withAddition } from "./additions.js";
import { EXAMPLE_MOCK, NEW_MOCK } from "./drafts.js";

/** Without what the server sets itself. */
function textOf({ mock_id: _id, call_count: _count, created_at: _time, protocol, ...rest }: StoredMock): string {
  return prettyJson({ protocol: protocol === "grpc" ? undefined : protocol, ...rest });
}

/** The reply to the last save, for its warnings. It outlives the editor, which a new mock leaves for its own. */
const lastSaved = new Cell<Partial<StoredMock>>({});

function Usage({ mock, onDelete }: { mock: StoredMock; onDelete(): Promise<void> }): JSX.Element {
  const { callFilter, trial } = useWorkspace();
  function tryIt(): void {
    trial.load(formFromMock(mock));
    go(linkTo("try"));
  }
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
      <div class="actions">
        {mock.method.startsWith("/") && (
          <Button icon="try" onClick={tryIt}>
            Try it
          </Button>
        )}
        <ConfirmButton
          action="Delete mock"
          question="Delete this mock?"
          consequence="Its calls will go to the next best mock, or miss."
          onConfirm={onDelete}
        />
      </div>
    </Section>
  );
}

interface EditorProps {
  id: string;
  revision: unknown;
  onChanged(id: string): void;
}

export function MockEditor({ id, revision, onChanged }: EditorProps): JSX.Element {
  const { api, drafts } = useWorkspace();
  const isNew = id === NEW_MOCK;
  const path = isNew ? "/mocks" : `/mocks/${id}`;
  const loaded = useLoad(async () => (isNew ? undefined : api.get<StoredMock>(path)), revision);
  const [draft, setDraft] = useState(drafts.get(id));
  const [problem, setProblem] = useState<Problem>();
  const saved = useCell(lastSaved);
  const warnings = saved.mock_id === id ? saved.warnings : undefined;
  const mock = loaded.value;
  const text = draft ?? (mock ? textOf(mock) : prettyJson(EXAMPLE_MOCK));
  const [run, isBusy] = useAction((error) =>
    setProblem(problemAt(text, (error instanceof ApiError && error.pointer) || "", messageOf(error))),
  );

  function edit(next: string | undefined): void {
    if (next === undefined) drafts.delete(id);
    else drafts.set(id, next);
    setDraft(next);
    setProblem(undefined);
  }

  function isJson(): boolean {
    const mistake = syntaxProblem(text);
    setProblem(mistake);
    return !mistake;
  }

  async function save(): Promise<void> {
    if (!isJson()) return;
    // A pasted list of mocks is created too, and has no one id.
    const reply = await api.send<Partial<StoredMock>>(isNew ? "POST" : "PUT", path, text);
    lastSaved.set(reply);
    await loaded.reload();
    edit(undefined);
    onChanged(id);
    const note = reply.warnings ? `, with ${plural(reply.warnings.length, "warning")}` : "";
    toast(`${isNew ? "Mock created" : "Mock saved"}${note}`);
    if (isNew) go(linkTo("mocks", reply.mock_id), { replace: true });
  }

  async function remove(): Promise<void> {
    await api.send("DELETE", path);
    drafts.delete(id);
    onChanged(id);
    toast("Mock deleted");
    go(linkTo("mocks"), { replace: true });
  }

  function body(): JSX.Element {
    if (hasCode(loaded.error, "not_found") && draft === undefined) {
      return <Empty icon="search" title="No such mock" text="It has been deleted." />;
    }
    if (!isNew && !mock) {
      return loaded.error ? (
        <Empty icon="alert" title="The mock did not load" text={messageOf(loaded.error)} />
      ) : (
        <Loading />
      );
    }
    const add = (addition: Addition) => () => isJson() && edit(withAddition(text, addition));
    return (
      <>
        <Form class="stack" onSubmit={() => run(save)}>
          <div class="chips">
            {ADDITIONS.filter(({ key }) => !text.includes(`\n  "${key}":`)).map((addition) => (
              <Button key={addition.key} icon="plus" look="chip" onClick={add(addition)}>
                {addition.label}
              </Button>
            ))}
          </div>
          <JsonEditor label="Mock as JSON" text={text} problem={problem} isTall onChange={edit} />
          {warnings?.map(({ message, pointer }) => (
            <Notice key={pointer + message} tone="miss">
              {pointer ? `${message} (at ${pointer})` : message}
            </Notice>
          ))}
          <div class="actions">
            <Button look="primary" isBusy={isBusy}>
              {isNew ? "Create mock" : "Save"}
            </Button>
            {draft !== undefined && <Button onClick={() => edit(undefined)}>Discard</Button>}
            <small class="muted keys">
              <kbd>Ctrl</kbd> <kbd>Enter</kbd>
            </small>
          </div>
        </Form>
        {mock && <Usage mock={mock} onDelete={remove} />}
      </>
    );
  }

  const title = (
    <>
      <span class="clip">{isNew ? "New mock" : (mock?.name ?? "Edit mock")}</span>
      {draft !== undefined && <Badge tone="miss">Unsaved</Badge>}
    </>
  );
  return (
    <Panel label="Mock editor" title={title} onClose={() => go(linkTo("mocks"))}>
      {body()}
    </Panel>
  );
}
