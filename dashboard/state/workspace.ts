import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { Api } from "../api/client.js";
import type { WorkspaceInfo } from "../api/types.js";
import { CallFeed } from "../calls/call-feed.js";
import { type CallFilter, NO_FILTER } from "../calls/call-row.js";
import { MockPages } from "../mocks/mock-pages.js";
import { Trial } from "../try/trial.js";
import { Cell } from "./cell.js";

/** What an open workspace keeps while the user moves between its views. */
export class WorkspaceState {
  readonly api: Api;
  readonly feed: CallFeed;
  readonly mocks: MockPages;
  readonly trial: Trial;
  readonly callFilter = new Cell<CallFilter>(NO_FILTER);
  /** Unsaved text, by mock id or `new`. */
  readonly drafts = new Map<string, string>();

  constructor(id: string) {
    this.api = new Api(id);
    this.feed = new CallFeed(this.api);
    this.mocks = new MockPages(this.api);
    this.trial = new Trial(id);
  }
}

export interface Workspace extends WorkspaceState {
  readonly info: WorkspaceInfo;
  reloadInfo(): void;
}

export const WorkspaceContext = createContext<Workspace | undefined>(undefined);

export const useWorkspace = (): Workspace => useContext(WorkspaceContext) as Workspace;
