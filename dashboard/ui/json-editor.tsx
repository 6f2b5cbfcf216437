import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Subject } from "../editor/completion.js";
import type { Editor } from "../editor/editor.js";
import type { Problem } from "../json.js";
import { useWorkspace } from "../state/workspace.js";
import { Notice } from "./feedback.js";
import { Name } from "./name.js";

interface EditorProps {
  label: string;
  text: string;
  /** Without one, nothing is suggested. */
  subject?: Subject;
  /** Marked in the text. {@link ProblemList} has their words. */
  problems: readonly Problem[];
  /** The cursor goes there whenever this is a new object. */
  shown?: Problem;
  isTall?: boolean;
  onChange(text: string): void;
}

export function JsonEditor(props: EditorProps): JSX.Element {
  const { label, text, problems, shown, isTall } = props;
  const { vocabulary } = useWorkspace();
  const host = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  latest.current = props;
  const [editor, setEditor] = useState<Editor>();
  const [hasFailed, setFailed] = useState(false);

  useLayoutEffect(() => {
    const made = import("../editor/editor.js").then(({ Editor }) => {
      if (!host.current) return undefined;
      const subject = () => latest.current.subject;
      const onChange = (next: string): void => latest.current.onChange(next);
      return new Editor(host.current, { label, text: latest.current.text, vocabulary, subject, onChange });
    });
    made.then(setEditor, () => setFailed(true));
    return () => void made.then((each) => each?.destroy()).catch(() => {});
  }, []);
  useLayoutEffect(() => editor?.show(text), [editor, text]);
  useLayoutEffect(() => editor?.mark(problems), [editor, JSON.stringify(problems)]);
  useLayoutEffect(() => shown?.range && editor?.goTo(shown.range.start), [shown]);

  if (hasFailed) return <Notice tone="error">The editor did not load. Reload the page; your draft is kept.</Notice>;
  return <div ref={host} class={`editor ${isTall ? "tall" : ""}`} />;
}

interface ListProps {
  text: string;
  problems: readonly Problem[];
  onShow?(problem: Problem): void;
}

export function ProblemList({ text, problems, onShow }: ListProps): JSX.Element {
  const lineOf = (offset: number): number => text.slice(0, offset).split("\n").length;
  return (
    <>
      {problems.map((problem, index) => (
        <Notice key={index} tone={problem.isWarning ? "miss" : "error"}>
          {problem.range && onShow && (
            <button type="button" class="link" onClick={() => onShow({ ...problem })}>
              Line {lineOf(problem.range.start)}
            </button>
          )}
          <Name text={problem.message} />
        </Notice>
      ))}
    </>
  );
}
