import { stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, StubwireError } from "../engine/errors.js";
import { DEFAULT_WORKSPACE_ID } from "../engine/ids.js";
import type { Limits } from "../engine/limits.js";
import { listSome } from "../engine/text.js";
import type { Workspaces } from "../engine/workspaces/workspaces.js";
import type { CompiledSchema } from "../schema/compile/compile-schema.js";
import { SCANNED_FILES } from "../schema/sources/file-names.js";
import { DOCUMENT_FILES } from "./document-file.js";
import { listFiles } from "./list-files.js";
import { type FileOptions, type LoadedFiles, loadFiles } from "./load-files.js";

/** Says how a load went: what is now served, or why the last good set stays. */
export type LoadListener = (outcome: Loaded | { problem: string }) => void;

export interface Loaded {
  readonly isFirst: boolean;
  readonly mocks: number;
  /** Those that the load before did not have. */
  readonly warnings: LoadedFiles["warnings"];
}

// Polling also works where change events do not: mounted folders, swapped links, and editors that replace a file.
const POLL_MS = 150;

/** Fills the workspace `default` from files, and can keep it in step with them. */
export class DefaultWorkspace {
  private schemaPaths: readonly string[] = [];
  private loadedFingerprint = "";
  private last: { servicePaths: CompiledSchema["servicePaths"]; warnings: ReadonlySet<string> } | undefined;

  constructor(
    private readonly files: FileOptions,
    private readonly workspaces: Workspaces,
    private readonly limits: Limits,
  ) {}

  /** All or nothing. */
  async load(): Promise<Loaded> {
    const { last } = this;
    this.loadedFingerprint = await this.fingerprint();
    const { change, schema, warnings } = await loadFiles(this.files, this.limits, last !== undefined);
    await this.watchAlso(schema.lookedAt);
    if (last) refuseLostServices(last.servicePaths, schema);
    await this.workspaces.openDefault();
    await this.workspaces.change(DEFAULT_WORKSPACE_ID, () => ({
      ...change,
      settings: { seed: null, ...change.settings },
    }));
    this.last = { servicePaths: schema.servicePaths, warnings: new Set(warnings.map(({ message }) => message)) };
    return {
      isFirst: !last,
      mocks: change.added.length,
      warnings: warnings.filter(({ message }) => !last?.warnings.has(message)),
    };
  }

  /** Reloads after each change, until `signal` aborts. Never rejects. */
  async watch(signal: AbortSignal, onReload: LoadListener): Promise<void> {
    let previous = this.loadedFingerprint;
    while (await sleep(POLL_MS, true, { signal }).catch(() => false)) {
      const current = await this.fingerprint();
      // Waiting for two equal looks lets a save that takes several steps finish.
      const isSettled = current === previous;
      previous = current;
      if (!isSettled || current === this.loadedFingerprint) continue;
      onReload(await this.load().catch((error) => ({ problem: messageOf(error) })));
    }
  }

  private async watchAlso(paths: readonly string[]): Promise<void> {
    if (paths.join() === this.schemaPaths.join()) return;
    this.schemaPaths = paths;
    this.loadedFingerprint = await this.fingerprint();
  }

  private async fingerprint(): Promise<string> {
    try {
      const { mocks = [], proto = [] } = this.files;
      const listed = [
        ...(await listFiles(mocks, DOCUMENT_FILES)),
        ...(await listFiles(proto, SCANNED_FILES, () => {})),
      ].map(({ path }) => path);
      const stamp = async (path: string): Promise<string> => {
        const info = await stat(path).catch(() => undefined);
        return `${path} ${info?.ino} ${info?.size} ${info?.ctimeMs}`;
      };
      return (await Promise.all([...new Set([...listed, ...this.schemaPaths])].map(stamp))).join("\n");
    } catch (error) {
      return messageOf(error);
    }
  }
}

/** A file that is deleted takes its services with it. One that no longer loads is a bad edit. */
function refuseLostServices(
  before: CompiledSchema["servicePaths"],
  { servicePaths, warnings, lost }: CompiledSchema,
): void {
  const leftOut = new Set(warnings.flatMap(({ services = [] }) => services));
  const gone = [...before].filter(
    ([name, path]) => !servicePaths.has(name) && (leftOut.has(name) || lost.includes(path)),
  );
  if (gone.length === 0) return;
  const names = gone.map(([name]) => name);
  const causes = warnings.filter(({ services }) => services?.some((name) => names.includes(name)));
  const lines = (causes.length > 0 ? causes : warnings).map(({ message }) => message);
  throw new StubwireError("invalid_file", [...lines, `This change would lose ${listSome(names, 5)}.`].join("\n"));
}
