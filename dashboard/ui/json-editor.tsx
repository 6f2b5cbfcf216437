import type { JSX } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Problem } from "../json.js";
import { colour } from "./code.js";
import { Notice } from "./feedback.js";

interface EditorProps {
  label: string;
  text: string;
  problem?: Problem;
  isTall?: boolean;
  onChange(text: string): void;
}

function keepIndent(event: KeyboardEvent): void {
  if (event.key !== "Enter" || event.ctrlKey || event.metaKey || event.isComposing) return;
  const { value, selectionStart } = event.currentTarget as HTMLTextAreaElement;
  const before = value.slice(0, selectionStart);
  const line = before.slice(before.lastIndexOf("\n") + 1);
  const indent = `${/^ */.exec(line)?.[0]}${/[[{]$/.test(line) ? "  " : ""}`;
  // Unlike setting the value, this leaves undo working.
  if (document.execCommand("insertText", false, `\n${indent}`)) event.preventDefault();
}

/** The text with a problem's range marked, as far as its line goes, and the message hung below that line. */
function Marked({ text, problem, id }: { text: string; problem: Required<Problem>; id: string }): JSX.Element {
  const { start, end } = problem.range;
  const lineEnd = `${text}\n`.indexOf("\n", start);
  const markEnd = Math.min(end, lineEnd);
  return (
    <>
      {colour(text.slice(0, start))}
      <mark>{text.slice(start, markEnd)}</mark>
      {colour(text.slice(markEnd, lineEnd))}
      <span class="editor-problem" id={id} role="alert">
        {problem.message}
      </span>
      <span aria-hidden="true">{colour(text.slice(lineEnd))}</span>
    </>
  );
}

/** A plain textarea, for its editing and its accessibility, made transparent over a coloured copy of its text. */
export function JsonEditor({ label, text, problem, isTall, onChange }: EditorProps): JSX.Element {
  const input = useRef<HTMLTextAreaElement>(null);
  const id = useId();
  // The message covers the next line, so a click into the text moves it below the editor.
  const [setAside, putAside] = useState<Problem>();
  const range = problem === setAside ? undefined : problem?.range;
  useLayoutEffect(() => {
    if (!range) return;
    input.current?.setSelectionRange(range.start, range.start);
    input.current?.focus({ preventScroll: true });
    document.getElementById(id)?.scrollIntoView({ block: "nearest" });
  }, [range, id]);
  return (
    <>
      <div class={`editor ${isTall ? "tall" : ""}`}>
        <pre aria-hidden={!range}>
          {problem && range ? <Marked text={text} problem={{ ...problem, range }} id={id} /> : colour(text)}
          {"\n"}
        </pre>
        <textarea
          ref={input}
          aria-label={label}
          aria-invalid={problem !== undefined}
          aria-describedby={range && id}
          spellcheck={false}
          autocapitalize="off"
          value={text}
          onInput={(event) => onChange(event.currentTarget.value)}
          onKeyDown={keepIndent}
          onClick={() => putAside(problem)}
        />
      </div>
      {problem && !range && <Notice tone="error">{problem.message}</Notice>}
    </>
  );
}
