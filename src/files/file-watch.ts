// Polling works where change events do not: in mounted folders, and through links. It gets a fixed share of the
// processor, so a round of many files takes a while; events, where they come, say what to look at first.
import { type FSWatcher, readdirSync, type Stats, statSync, watch } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { mapInSlices } from "../base/scheduling.js";
import { listFiles, mayLeadTo } from "../text/list-files.js";

export interface Watched {
  readonly roots: readonly string[];
  readonly wanted: RegExp;
}

/** Whether something has changed since it was surveyed. */
type Probe = () => boolean;

const TICK_MS = 150;
const CPU_MICROS_PER_TICK = 1000;
/** On a slow mount, a look costs time but little work. */
const MAX_MS_PER_TICK = 10;
const PROBES_PER_CLOCK_READ = 8;
/** The system's watches are shared with editors and other tools. */
const MAX_FOLDERS_WITH_EVENTS = 4000;

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function stampOf(path: string): string {
  const info = statOf(path);
  return info?.isDirectory() ? `${info.ino}` : `${info?.ino} ${info?.size} ${info?.ctimeMs}`;
}

/** Probes that take turns. */
class Round {
  private next = 0;

  constructor(private readonly probes: readonly Probe[]) {}

  findsChange(cpuMicros: number): boolean {
    const [cpuAtStart, deadline] = [process.cpuUsage(), performance.now() + MAX_MS_PER_TICK];
    for (let done = 1; done <= this.probes.length; done++) {
      if (this.probes[this.next++ % this.probes.length]?.()) return true;
      if (done % PROBES_PER_CLOCK_READ > 0) continue;
      const { user, system } = process.cpuUsage(cpuAtStart);
      if (user + system > cpuMicros || performance.now() > deadline) break;
    }
    return false;
  }
}

/** The files that a load reads, and the folders where more could come, as they were at one time. */
export class Survey {
  private readonly stamps = new Map<string, string>();

  private constructor(private readonly folders = new Map<string, Probe[]>()) {}

  static async of(groups: readonly Watched[], otherPaths: readonly string[]): Promise<Survey> {
    const survey = new Survey();
    for (const { roots, wanted } of groups) {
      for (const root of roots.map((path) => resolve(path))) {
        await survey.add([root]);
        const beforeFolder = (path: string): void => survey.addFolder(path, wanted);
        const found = await listFiles([root], wanted, () => {}, beforeFolder).catch(() => []);
        if (!survey.folders.has(root)) survey.folders.set(root, [() => statOf(root)?.isDirectory() === true]);
        await survey.add(found.map(({ path }) => path));
      }
    }
    await survey.add(otherPaths);
    return survey;
  }

  /** A path need not exist. One that is known keeps its earlier stamp. */
  async add(paths: readonly string[]): Promise<void> {
    await mapInSlices(paths, (path) => this.addPath(resolve(path)));
  }

  hasSameFiles({ stamps }: Survey): boolean {
    return stamps.size === this.stamps.size && [...stamps].every(([path, stamp]) => this.stamps.get(path) === stamp);
  }

  /** A survey as of now, with no new listing; undefined if it would need one. */
  async restamped(): Promise<Survey | undefined> {
    if (await this.showsChange(this.folders.keys())) return undefined;
    const survey = new Survey(this.folders);
    await survey.add([...this.stamps.keys()]);
    return survey;
  }

  async isCurrent(): Promise<boolean> {
    return !(await this.showsChange([...this.stamps.keys(), ...this.folders.keys()]));
  }

  /** Resolves true once something has changed, and false if `signal` aborts. */
  async nextChange(signal: AbortSignal): Promise<boolean> {
    const near = this.nearFolders();
    const nearRound = new Round([
      ...Array.from(this.stamps.keys(), (path) => () => this.hasChanged(path)),
      ...[...near.keys()].flatMap((folder) => this.folders.get(folder) ?? []),
    ]);
    // Most of a large repository holds nothing to load, and must not slow the round of what does.
    const far = [...this.folders.keys()].filter((folder) => !near.has(folder));
    const farRound = new Round(far.flatMap((folder) => this.folders.get(folder) ?? []));
    const due = new Set<string>();
    const withEvents = [...near.keys(), ...far.sort((left, right) => left.length - right.length)];
    const watchers = await mapInSlices(withEvents.slice(0, MAX_FOLDERS_WITH_EVENTS), (folder) =>
      listen(folder, (event, name) => {
        // A link that is swapped, under any name, can change every file beside it.
        if (event === "rename" || name === null)
          for (const path of [folder, ...(near.get(folder) ?? [])]) due.add(path);
        else if (this.stamps.has(join(folder, name))) due.add(join(folder, name));
      }),
    );
    try {
      // No one was listening during the last load.
      if (!(await this.isCurrent())) return true;
      while (await sleep(TICK_MS, true, { signal }).catch(() => false)) {
        const paths = [...due];
        due.clear();
        if (await this.showsChange(paths)) return true;
        if (nearRound.findsChange(CPU_MICROS_PER_TICK * 0.7) || farRound.findsChange(CPU_MICROS_PER_TICK * 0.3))
          return true;
      }
      return false;
    } finally {
      for (const watcher of watchers) watcher?.close();
    }
  }

  private async showsChange(paths: Iterable<string>): Promise<boolean> {
    const isNews = (path: string): boolean =>
      this.hasChanged(path) || (this.folders.get(path) ?? []).some((probe) => probe());
    return (await mapInSlices(paths, isNews)).includes(true);
  }

  private addPath(path: string): void {
    if (!this.stamps.has(path)) this.stamps.set(path, stampOf(path));
  }

  private hasChanged(path: string): boolean {
    return this.stamps.has(path) && this.stamps.get(path) !== stampOf(path);
  }

  /** A folder has changed only if what a load would see in it has: not for a log or a database beside the files. */
  private addFolder(path: string, wanted: RegExp): void {
    const entries = () => {
      try {
        return readdirSync(path, { withFileTypes: true }).filter((entry) => mayLeadTo(entry, wanted));
      } catch {
        return [];
      }
    };
    const namesOf = (list: readonly { name: string }[]): string => list.map(({ name }) => name).join("/");
    let { ino, ctimeMs } = statOf(path) ?? {};
    const first = entries();
    const names = namesOf(first);
    // A link may lead nowhere yet, and then is in no listing.
    const links = first.filter((entry) => entry.isSymbolicLink()).map(({ name }) => join(path, name));
    for (const link of links) if (wanted.test(link)) this.addPath(link);
    const linkedFolders = (): string => links.map((link) => statOf(link)?.isDirectory() === true).join();
    const linked = linkedFolders();
    const probe: Probe = () => {
      const now = statOf(path);
      if (now?.ino !== ino || linkedFolders() !== linked) return true;
      if (now?.ctimeMs === ctimeMs) return false;
      if (namesOf(entries()) !== names) return true;
      ctimeMs = now?.ctimeMs;
      return false;
    };
    this.folders.set(path, [...(this.folders.get(path) ?? []), probe]);
  }

  /** The folders on the way to a file, outermost first, each with the known paths directly in it. */
  private nearFolders(): Map<string, string[]> {
    const near = new Map<string, string[]>();
    const add = (folder: string): string[] => {
      if (!near.has(folder) && dirname(folder) !== folder && this.folders.has(dirname(folder))) add(dirname(folder));
      const paths = near.get(folder) ?? [];
      near.set(folder, paths);
      return paths;
    };
    for (const path of this.stamps.keys()) {
      add(dirname(path)).push(path);
      if (this.folders.has(path)) add(path);
    }
    return near;
  }
}

/** Undefined if the system gives no events for it. */
function listen(folder: string, onEvent: (event: string, name: string | null) => void): FSWatcher | undefined {
  try {
    return watch(folder, onEvent).on("error", () => {});
  } catch {
    return undefined;
  }
}
