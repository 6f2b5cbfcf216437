import type { LimitName, Limits } from "./base/limits.js";
import { LocalTally, type Tally } from "./base/tally.js";
import type { Family } from "./control/metrics.js";
import type { GivenByFiles } from "./files/default-workspace.js";
import type { Siblings } from "./store/open-storage.js";

/** What a process shares with the others that make up one server. */
export interface Crew {
  readonly siblings?: Siblings;
  /** Set when another process loads the files. */
  readonly givenByFiles?: () => Promise<GivenByFiles | undefined>;
  tally(limits: Limits, name: LimitName): Tally;
  /** Takes the way to read this process's metrics, and gives the way to read the whole server's. */
  shareMetrics(own: () => Family[]): () => Family[] | Promise<Family[]>;
  /** What to listen on for any free port, such that the others can listen on it too. */
  anyPort(): Promise<number>;
  /** Call it once the others' questions can be answered, and before listening. */
  join(): Promise<void>;
}

export const ALONE: Crew = {
  tally: (limits, name) => new LocalTally(limits[name]),
  shareMetrics: (own) => own,
  anyPort: async () => 0,
  async join() {},
};
