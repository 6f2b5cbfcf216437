import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { hasCode, messageOf } from "../api/client.js";
import type { Subject } from "../editor/completion.js";
import type { Problem } from "../json.js";
import type { Loaded } from "../state/hooks.js";
import { Button, Form } from "../ui/controls.js";
import { Badge, Empty, Loading, Notice } from "../ui/feedback.js";
import { JsonEditor, ProblemList } from "../ui/json-editor.js";
import { Panel } from "../ui/panel.js";
import { Conflict } from "./conflict.js";
import type { Editing } from "./use-editing.js";

interface EditorPanelProps {
  noun: "Mock" | "Record";
  title: ComponentChildren;
  isNew: boolean;
  loaded: Loaded<unknown>;
  editing: Editing;
  subject?: Subject;
  /** Of the text as it is now. */
  problems: readonly Problem[];
  above: ComponentChildren;
  onClose(): void;
  children?: ComponentChildren;
}

/** An editor whose Save button and problems stay in sight, however long the text. */
export function EditorPanel(props: EditorPanelProps): JSX.Element {
  const { noun, isNew, loaded, editing, subject, above, onClose, children } = props;
  const { text, draft, stored, refusal, isBusy } = editing;
  const [shown, show] = useState<Problem>();
  useLayoutEffect(() => show(refusal), [refusal]);
  const thing = noun.toLowerCase();
  const isGone = hasCode(loaded.error, "not_found");
  const title = (
    <>
      {props.title}
      {draft && <Badge tone="miss">Unsaved</Badge>}
    </>
  );
  const panel = { label: `${noun} editor`, title, onClose };
  if (!isNew && !stored && !(isGone && draft)) {
    const [heading, why] = isGone
      ? [`No such ${thing}`, "It has been deleted."]
      : [`The ${thing} did not load`, messageOf(loaded.error)];
    return <Panel {...panel}>{loaded.error ? <Empty icon="alert" title={heading} text={why} /> : <Loading />}</Panel>;
  }
  const problems = refusal ? [refusal] : props.problems;
  const footer = (
    <>
      <div class="problems">
        <ProblemList text={text} problems={problems} onShow={show} />
      </div>
      <div class="actions">
        <Button look="primary" isBusy={isBusy} onClick={() => editing.save()}>
          {stored ? "Save" : `Create ${thing}`}
        </Button>
        {draft && <Button onClick={editing.discard}>Discard</Button>}
        <small class="muted keys">
          {subject && (
            <>
              <kbd>Ctrl</kbd> <kbd>Space</kbd> suggests ·{" "}
            </>
          )}
          <kbd>Ctrl</kbd> <kbd>Enter</kbd> saves
        </small>
      </div>
    </>
  );
  return (
    <Panel {...panel} footer={footer}>
      {isGone && <Notice tone="miss">This {thing} has been deleted. You can create it again from your draft.</Notice>}
      {stored && draft?.base && draft.base.etag !== stored.etag && !isBusy && (
        <Conflict base={draft.base.text} mine={text} theirs={stored.text} onMerged={editing.rebase} />
      )}
      <Form class="stack" onSubmit={() => editing.save()}>
        {above}
        <JsonEditor
          label={`${noun} as JSON`}
          text={text}
          subject={subject}
          problems={problems}
          shown={shown}
          isTall
          onChange={editing.edit}
        />
      </Form>
      {children}
    </Panel>
  );
}
