// What the primary does for its workers: it passes their questions on, and keeps their turns, leases and metrics.
import { setTimeout as sleep } from "node:timers/promises";
import { KeyedQueue } from "../base/scheduling.js";
import { type Family, sumFamilies } from "../control/metrics.js";
import type { Link, OfPrimary, OfWorker } from "./link.js";

/** A worker that has died is known at once, so this is only for one that hangs. */
const ANSWER_TIMEOUT_MS = 5000;

/** A worker, as the hub knows it. */
export class Member {
  readonly leases = new Map<string, number>();
  /** Each ends a turn that it has. */
  readonly turns = new Map<string, () => void>();
  /** Each gives up on an answer. */
  readonly waits = new Set<() => void>();
  lastMetrics: Family[] = [];
  hasJoined = false;

  constructor(
    readonly link: Link<OfWorker, OfPrimary>,
    readonly kill: () => void,
  ) {}
}

export class Hub {
  readonly members = new Set<Member>();
  readonly turns = new KeyedQueue();
  private readonly leasing = new KeyedQueue();
  /** Of workers that are gone, so that no sum goes down. */
  private pastCounters: Family[] = [];

  remove(member: Member): void {
    this.members.delete(member);
    member.link.close();
    for (const end of [...member.turns.values(), ...member.waits]) end();
    this.pastCounters = sumFamilies([
      ...this.pastCounters,
      ...member.lastMetrics.filter(({ type }) => type !== "gauge"),
    ]);
  }

  others(except?: Member): Member[] {
    return [...this.members].filter((member) => member.hasJoined && member !== except);
  }

  /** Gives the answers of those that answered. */
  async askEach<T>(members: readonly Member[], ask: (member: Member) => Promise<T>): Promise<T[]> {
    const answers = members.map(async (member) => {
      const over = new AbortController();
      const giveUp = (): void => over.abort();
      member.waits.add(giveUp);
      const silence = sleep(ANSWER_TIMEOUT_MS, undefined, { signal: over.signal }).catch(() => {});
      const answer = await Promise.race([ask(member).then((value) => [value]), silence]);
      member.waits.delete(giveUp);
      giveUp();
      return answer ?? [];
    });
    return (await Promise.all(answers)).flat();
  }

  /** Resolves when the turn has come. A worker that hangs in its turn would stop the others, so it is killed. */
  takeTurn(member: Member, key: string): Promise<void> {
    return new Promise((begin) =>
      this.turns.run(key, async () => {
        if (!this.members.has(member)) return;
        begin();
        const watch = setInterval(async () => {
          const answers = await this.askEach([member], ({ link }) => link.ask("ping"));
          if (answers.length === 0 && member.turns.has(key)) member.kill();
        }, ANSWER_TIMEOUT_MS);
        await new Promise<void>((end) => member.turns.set(key, end));
        clearInterval(watch);
        member.turns.delete(key);
      }),
    );
  }

  /** While there is plenty, a worker gets more than it wants. When there is too little, all give back their spare. */
  lease(member: Member, key: string, limit: number, wanted: number): Promise<number> {
    const free = (): number => [...this.members].reduce((left, { leases }) => left - (leases.get(key) ?? 0), limit);
    return this.leasing.run(key, async () => {
      const holders = this.others(member).filter(({ leases }) => leases.has(key));
      if (free() < wanted) await this.askEach(holders, ({ link }) => link.ask("recall", key));
      const size = Math.min(free(), Math.max(wanted, Math.floor(free() / (2 * this.members.size || 1))));
      this.changeLease(member, key, size);
      return size;
    });
  }

  changeLease({ leases }: Member, key: string, by: number): void {
    const size = (leases.get(key) ?? 0) + by;
    if (size > 0) leases.set(key, size);
    else leases.delete(key);
  }

  async metrics(): Promise<Family[]> {
    await this.askEach(this.others(), async (member) => {
      member.lastMetrics = await member.link.ask("metrics");
    });
    return [...[...this.members].flatMap(({ lastMetrics }) => lastMetrics), ...this.pastCounters];
  }
}
