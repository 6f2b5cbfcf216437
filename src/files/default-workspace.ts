import { stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../engine/errors.js";
import { DEFAULT_WORKSPACE_ID } from "../engine/ids.js";
import type { Limits } from "../engine/limits.js";
import type { Workspaces } from "../engine/workspaces/workspaces.js";
import { DOCUMENT_FILES } from "./document-file.js";
import { listFiles } from "./list-files.js";
import { type FileOptions, loadFiles } from "./load-files.js";
import { SCHEMA_FILES } from "./proto-files.js";

/** Says how a reload went: with the number of mocks now served, or with why the last good set stays. */
export type ReloadListener = (outcome: { mocks: number } | { problem: string }) => void;

// Polling also works where change events do not: mounted folders, swapped links, and editors that replace a file.
const POLL_MS = 150;

/** Fills the workspace `default` from files, and can keep it in step with them. */
export class DefaultWorkspace {
  private schemaPaths: readonly string[] = [];
  private loadedFingerprint = "";

  constructor(
    private readonly files: FileOptions,
    private readonly workspaces: Workspaces,
    private readonly limits: Limits,
  ) {}

  /** All or nothing. Gives the number of mocks. */
  async load(): Promise<number> {
    this.loadedFingerprint = await this.fingerprint();
    const { change, schemaPaths } = await loadFiles(this.files, this.limits);
    await this.workspaces.openDefault();
    await this.workspaces.change(DEFAULT_WORKSPACE_ID, () => ({
      ...change,
      settings: { seed: null, ...change.settings },
    }));
    const isNewlyImported = (path: string): boolean => !this.loadedFingerprint.includes(path);
    this.schemaPaths = schemaPaths;
    if (schemaPaths.some(isNewlyImported)) this.loadedFingerprint = await this.fingerprint();
    return change.added.length;
  }

  /** Reloads after each change, until `signal` aborts. Never rejects. */
  async watch(signal: AbortSignal, onReload: ReloadListener): Promise<void> {
    let previous = this.loadedFingerprint;
    while (await sleep(POLL_MS, true, { signal }).catch(() => false)) {
      const current = await this.fingerprint();
      // Waiting for two equal looks lets a save that takes several steps finish.
      const isSettled = current === previous;
      previous = current;
      if (!isSettled || current === this.loadedFingerprint) continue;
      onReload(
        await this.load().then(
          (mocks) => ({ mocks }),
          (error) => ({ problem: messageOf(error) }),
        ),
      );
    }
  }

  private async fingerprint(): Promise<string> {
    try {
      const { mocks = [], proto = [] } = this.files;
      const listed = [...(await listFiles(mocks, DOCUMENT_FILES)), ...(await listFiles(proto, SCHEMA_FILES))].map(
        ({ path }) => path,
      );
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
