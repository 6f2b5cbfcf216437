import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { Api } from "../api/client.js";
import type { StoredMock, WorkspaceInfo } from "../api/types.js";
import { ServerVocabulary } from "../api/vocabulary.js";
import { CallFeed } from "../calls/call-feed.js";
import { type CallFilter, NO_FILTER } from "../calls/call-row.js";
import { MockPages } from "../mocks/mock-pages.js";
import { Trial } from "../try/trial.js";
import { Cell } from "./cell.js";
import { Drafts } from "./drafts.js";

/** What an open workspace keeps while the user moves between its views. */
export class WorkspaceState {
  readonly api: Api;
  readonly feed: CallFeed;
  readonly mocks: MockPages;
  readonly trial: Trial;
  readonly callFilter = new Cell<CallFilter>(NO_FILTER);
  readonly drafts: Drafts;
  readonly vocabulary: ServerVocabulary;
  /** Those that this page has deleted, for undoing that. */
  readonly deletedMocks = new Cell<readonly StoredMock[]>([]);

  constructor(id: string) {
    this.api = new Api(id);
    this.feed = new CallFeed(this.api);
    this.mocks = new MockPages(this.api);
    this.trial = new Trial(id);
    this.drafts = new Drafts(id);
    this.vocabulary = new ServerVocabulary(this.api);
  }
}

export interface Workspace extends WorkspaceState {
  readonly info: WorkspaceInfo;
  reloadInfo(): void;
}

export const WorkspaceContext = createContext<Workspace | undefined>(undefined);

export const useWorkspace = (): Workspace => useContext(WorkspaceContext) as Workspace;
