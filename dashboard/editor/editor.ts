// The entry of assets/editor.js, which the page loads when it first shows an editor. It shares no state with the page.
import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  insertBracket,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { json } from "@codemirror/lang-json";
import { bracketMatching, foldGutter, foldKeymap, indentOnInput } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Transaction } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import type { Problem } from "../json.js";
import { completionOf, type Subject, type Vocabulary } from "./completion.js";
import { THEME } from "./theme.js";

export interface EditorOptions {
  readonly label: string;
  readonly text: string;
  readonly vocabulary: Vocabulary;
  subject(): Subject | undefined;
  onChange(text: string): void;
}

/** Left to itself, the browser keeps the old text's colour in a style attribute, which the page's policy forbids. */
function typeOverSelection({ inputType, data }: InputEvent, view: EditorView): boolean {
  const { state } = view;
  if (inputType !== "insertText" || !data || state.selection.main.empty) return false;
  const typed = { userEvent: "input.type", scrollIntoView: true };
  view.dispatch(insertBracket(state, data) ?? state.update(state.replaceSelection(data), typed));
  return true;
}

export class Editor {
  private readonly view: EditorView;

  constructor(host: HTMLElement, { label, text, vocabulary, subject, onChange }: EditorOptions) {
    this.view = new EditorView({
      // In a shadow root, CodeMirror's styles need no <style> element, which the content security policy forbids.
      parent: host.attachShadow({ mode: "open" }),
      doc: text,
      extensions: [
        THEME,
        json(),
        history(),
        lineNumbers(),
        foldGutter(),
        indentOnInput(),
        bracketMatching(),
        closeBrackets(),
        EditorView.lineWrapping,
        autocompletion({ override: [completionOf(subject, vocabulary)], icons: false }),
        keymap.of([
          // It goes on to the form, which submits.
          { key: "Mod-Enter", run: () => true },
          { key: "Tab", run: acceptCompletion },
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
          ...foldKeymap,
        ]),
        EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
        EditorView.contentAttributes.of({ "aria-label": label }),
        EditorView.updateListener.of(({ transactions, state, view }) => {
          const isEdit = transactions.some((each) => each.docChanged && !each.annotation(Transaction.remote));
          if (isEdit) onChange(state.doc.toString());
          // The list of suggestions scrolls, and WCAG asks that such a region can take the focus.
          view.dom.querySelector("[role=listbox]")?.setAttribute("tabindex", "0");
        }),
      ],
    });
  }

  /** Replaces only what differs, so that the cursor and the folds stay. */
  show(text: string): void {
    const old = this.view.state.doc.toString();
    if (old === text) return;
    const shorter = Math.min(old.length, text.length);
    let [from, tail] = [0, 0];
    while (from < shorter && old[from] === text[from]) from++;
    while (tail < shorter - from && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    const changes = { from, to: old.length - tail, insert: text.slice(from, text.length - tail) };
    this.view.dispatch({ changes, annotations: Transaction.remote.of(true) });
  }

  mark(problems: readonly Problem[]): void {
    const { state, contentDOM } = this.view;
    const diagnostics = problems.flatMap(({ message, range, isWarning }) => {
      if (!range || range.start > state.doc.length) return [];
      const to = Math.min(range.end, state.doc.lineAt(range.start).to);
      return { from: range.start, to, message, severity: isWarning ? ("warning" as const) : ("error" as const) };
    });
    contentDOM.ariaInvalid = String(problems.some(({ isWarning }) => !isWarning));
    this.view.dispatch(setDiagnostics(state, diagnostics));
  }

  goTo(offset: number): void {
    this.view.dispatch({ selection: { anchor: offset }, scrollIntoView: true });
    this.view.focus();
  }

  destroy(): void {
    this.view.destroy();
  }
}
