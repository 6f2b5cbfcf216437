import { useState } from "preact/hooks";
import { hasCode, messageOf, pointerOf } from "../api/client.js";
import { type Problem, problemAt, syntaxProblem } from "../json.js";
import { useCell } from "../state/cell.js";
import type { Draft, Stored } from "../state/drafts.js";
import { type Loaded, useAction } from "../state/hooks.js";
import { useWorkspace } from "../state/workspace.js";

export interface Editing {
  readonly text: string;
  readonly draft: Draft | undefined;
  /** Undefined for a document that is new, or has been deleted. */
  readonly stored: Stored | undefined;
  /** Why the last save failed. */
  readonly refusal: Problem | undefined;
  readonly isBusy: boolean;
  edit(text: string): void;
  /** For text that has taken in the stored version. */
  rebase(text: string): void;
  discard(): void;
  save(text?: string): void;
}

/** `etag` is that of the version which the text is an edit of. It gives the new one. */
type Write = (text: string, etag: string | undefined) => Promise<string>;

/** The draft of a stored document. A save never overwrites a version that the user has not seen. */
export function useEditing(key: string, loaded: Loaded<Stored | undefined>, initial: string, write: Write): Editing {
  const { drafts } = useWorkspace();
  const draft = useCell(drafts.all)[key];
  const stored = hasCode(loaded.error, "not_found") ? undefined : loaded.value;
  const text = draft?.text ?? stored?.text ?? initial;
  const base = draft ? draft.base : stored;
  const [refusal, setRefusal] = useState<Problem>();
  const [run, isBusy] = useAction();

  function keep(next: Draft | undefined): void {
    drafts.set(key, next && next.text !== next.base?.text ? next : undefined);
    setRefusal(undefined);
  }

  async function save(saved: string): Promise<void> {
    const mistake = syntaxProblem(saved);
    setRefusal(mistake);
    if (mistake) return;
    try {
      const etag = await write(saved, stored && base?.etag);
      await loaded.reload();
      // What was typed while it was being saved stays.
      const typed = drafts.all.value[key]?.text ?? text;
      keep(typed === text || !stored ? undefined : { text: typed, base: { text: saved, etag } });
    } catch (error) {
      await loaded.reload();
      const isConflict = hasCode(error, "changed") && stored;
      setRefusal(
        problemAt(saved, pointerOf(error), isConflict ? "Not saved: someone else changed it first" : messageOf(error)),
      );
    }
  }

  return {
    text,
    draft,
    stored,
    refusal,
    isBusy,
    edit: (next) => keep({ text: next, base }),
    rebase: (next) => keep({ text: next, base: stored }),
    discard: () => keep(undefined),
    save: (saved = text) => void run(() => save(saved)),
  };
}
