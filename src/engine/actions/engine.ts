// Actions are what a user can do to a workspace. A route only translates HTTP to one of them and back.

import type { Limits } from "../../base/limits.js";
import type { CallLog } from "../log/call-log.js";
import type { StateStore } from "../selection/state.js";
import type { Baseline, BaselineStore } from "../workspaces/baseline.js";
import type { Workspaces } from "../workspaces/workspaces.js";

/** What actions work with. */
export interface Engine {
  readonly workspaces: Workspaces;
  readonly log: CallLog;
  readonly states: StateStore;
  readonly baselines: BaselineStore;
  /** What the files last gave the workspace `default`. */
  fileBaseline(): Promise<Baseline | undefined>;
  readonly limits: Limits;
  /** Whether the server emulates every method that it can, when no mock takes the call. */
  readonly emulates: boolean;
  /** Whether the server checks the requests of every workspace. */
  readonly checksRequests: boolean;
}
