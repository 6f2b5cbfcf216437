import { Cell } from "./cell.js";
import { readStored, writeStored } from "./storage.js";

/** A document as the server has it. */
export interface Stored {
  readonly text: string;
  readonly etag: string;
}

export interface Draft {
  readonly text: string;
  /** What it is an edit of. A new document has none. */
  readonly base?: Stored;
}

/** Unsaved text, by `view/item`. Each tab has its own, which outlive a reload. */
export class Drafts {
  readonly all: Cell<Readonly<Record<string, Draft>>>;
  private readonly storageKey: string;

  constructor(workspaceId: string) {
    this.storageKey = `drafts.${workspaceId}`;
    this.all = new Cell(readStored("sessionStorage", this.storageKey) ?? {});
  }

  set(key: string, draft: Draft | undefined): void {
    const { [key]: _old, ...others } = this.all.value;
    const base = draft?.base && { text: draft.base.text, etag: draft.base.etag };
    this.all.set(draft ? { ...others, [key]: { text: draft.text, base } } : others);
    const isStored = writeStored("sessionStorage", this.storageKey, this.all.value);
    if (isStored || Object.keys(this.all.value).length === 0) removeEventListener("beforeunload", askFirst);
    else addEventListener("beforeunload", askFirst);
  }
}

const askFirst = (event: Event): void => event.preventDefault();
