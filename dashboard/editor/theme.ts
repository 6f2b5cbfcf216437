import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const wavy = (colour: string) => ({
  backgroundImage: "none",
  backgroundColor: `var(--${colour}-soft)`,
  textDecoration: `underline wavy var(--${colour})`,
  textDecorationSkipInk: "none",
  textUnderlineOffset: "3px",
});

/** The page's custom properties reach into the editor's shadow root, so it follows the page's theme. */
export const THEME = [
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.propertyName, color: "var(--code-key)" },
      { tag: tags.string, color: "var(--code-string)" },
      { tag: [tags.number, tags.bool, tags.null], color: "var(--code-literal)" },
    ]),
  ),
  EditorView.theme({
    "&.cm-focused": { outline: "none" },
    ".cm-scroller": { font: "400 13px / 21px var(--mono)" },
    ".cm-content": { minHeight: "var(--editor-height)", padding: "10px 0", caretColor: "var(--text)" },
    ".cm-gutters": { border: "none", background: "none", color: "var(--muted)", fontSize: "var(--text-xs)" },
    ".cm-lineNumbers .cm-gutterElement": { minWidth: "28px" },
    ".cm-foldGutter .cm-gutterElement": { padding: "0 3px", fontSize: "var(--text-m)" },
    ".cm-foldPlaceholder": { border: "none", background: "var(--hover)", color: "var(--muted)", padding: "0 6px" },
    "&.cm-focused .cm-matchingBracket": { background: "var(--line)" },
    ".cm-lintRange-error": wavy("error"),
    ".cm-lintRange-warning": wavy("miss"),
    ".cm-tooltip": {
      border: "1px solid var(--line-strong)",
      borderRadius: "var(--radius)",
      background: "var(--surface)",
      boxShadow: "var(--shadow-l)",
      color: "var(--text)",
      font: "400 13px / 1.45 var(--sans)",
    },
    ".cm-diagnostic": { maxWidth: "min(480px, 80vw)", padding: "6px 10px", border: "none" },
    ".cm-tooltip.cm-tooltip-autocomplete > ul": { maxHeight: "15em", padding: "4px", fontFamily: "var(--mono)" },
    ".cm-tooltip.cm-tooltip-autocomplete > ul > li": { padding: "3px 8px", borderRadius: "4px" },
    ".cm-tooltip.cm-tooltip-autocomplete > ul > li[aria-selected]": {
      background: "var(--accent-soft)",
      color: "inherit",
    },
    ".cm-completionMatchedText": { textDecoration: "none", color: "var(--accent)", fontWeight: "600" },
    ".cm-completionDetail": {
      marginLeft: "12px",
      color: "var(--muted)",
      fontSize: "var(--text-s)",
      fontStyle: "normal",
    },
    ".cm-tooltip.cm-completionInfo": { padding: "8px 10px" },
  }),
];
