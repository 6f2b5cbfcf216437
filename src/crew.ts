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
  /** For a port that nobody has yet, 0 for any: what to listen on so that the others can too. May throw if it is busy. */
  newPort(wanted: number): Promise<number>;
  /** Call it once the others' questions can be answered, and before listening. */
  join(): Promise<void>;
}

export const ALONE: Crew = {
  tally: (limits, name) => new LocalTally(limits[name]),
  shareMetrics: (own) => own,
  newPort: async (wanted) => wanted,
  async join() {},
};
