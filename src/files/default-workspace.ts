import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, StubwireError } from "../base/errors.js";
import { DEFAULT_WORKSPACE_ID } from "../base/ids.js";
import type { Limits } from "../base/limits.js";
import type { Room } from "../base/memory.js";
import { listSome } from "../base/wording.js";
import { type EmulationView, emulatedMethods } from "../engine/actions/emulated-methods.js";
import { type SeedData, syncWithFiles } from "../engine/data/bulk.js";
import type { StateStore } from "../engine/selection/state.js";
import type { Baseline, StartingMock } from "../engine/workspaces/baseline.js";
import type { Workspaces } from "../engine/workspaces/workspaces.js";
import type { CompiledSchema } from "../schema/compile/compile-schema.js";
import { SCANNED_FILES } from "../schema/imports/file-names.js";
import { DOCUMENT_FILES } from "../text/document-file.js";
import { Survey } from "./file-watch.js";
import { type FileOptions, type LoadedFiles, loadFiles } from "./load-files.js";

/** Says how a load went: what is now served, or why the last good set stays. */
export type LoadListener = (outcome: Loaded | { problem: string }) => void;

export interface Loaded {
  readonly isFirst: boolean;
  readonly mocks: number;
  /** By method. */
  readonly emulated: ReadonlyMap<string, EmulationView>;
  /** Those that the load before did not have. */
  readonly warnings: LoadedFiles["warnings"];
}

/** What the files last gave. It holds no compiled mock, so that unloading the workspace still frees those. */
export interface GivenByFiles {
  readonly mocks: readonly StartingMock[];
  readonly data: SeedData;
}

const SETTLE_MS = 100;

/** Fills the workspace `default` from files, and can keep it in step with them. */
export class DefaultWorkspace {
  given: GivenByFiles | undefined;
  private schemaPaths: readonly string[] = [];
  /** With `watch`: the files as they were just before the last load. */
  private survey: Survey | undefined;
  private last: { servicePaths: CompiledSchema["servicePaths"]; warnings: ReadonlySet<string> } | undefined;

  constructor(
    private readonly files: FileOptions & { readonly watch?: boolean; readonly emulate?: boolean },
    private readonly workspaces: Workspaces,
    private readonly states: StateStore,
    private readonly limits: Limits,
  ) {}

  /** All or nothing. */
  load(): Promise<Loaded> {
    const room = this.workspaces.cache.room.reserve(DEFAULT_WORKSPACE_ID);
    return this.loadWithin(room).finally(room.release);
  }

  private async loadWithin(room: Room): Promise<Loaded> {
    const { last } = this;
    if (this.files.watch) this.survey ??= await this.surveyFiles();
    const { change, schema, data, warnings } = await loadFiles(this.files, this.limits, last !== undefined, room);
    this.schemaPaths = schema.lookedAt;
    await this.survey?.add(schema.lookedAt);
    if (last) refuseLostServices(last.servicePaths, schema);
    await this.workspaces.openDefault();
    await this.workspaces.change(DEFAULT_WORKSPACE_ID, () => ({
      ...change,
      settings: { seed: null, checksRequests: false, ...change.settings },
    }));
    this.given = { mocks: change.added.map(({ kind, spec, bytes }) => ({ kind, spec, bytes })), data };
    await baselineFrom(this.given, this.states).putData();
    this.last = { servicePaths: schema.servicePaths, warnings: new Set(warnings.map(({ message }) => message)) };
    return {
      isFirst: !last,
      mocks: change.added.length,
      emulated: await emulatedMethods(await this.workspaces.get(DEFAULT_WORKSPACE_ID), this.files.emulate ?? false),
      warnings: warnings.filter(({ message }) => !last?.warnings.has(message)),
    };
  }

  /** Reloads after each change, until `signal` aborts. Never rejects. */
  async watch(signal: AbortSignal, onReload: LoadListener): Promise<void> {
    while (await this.survey?.nextChange(signal)) {
      const loaded = this.survey as Survey;
      let survey = loaded;
      do {
        survey = (await survey.restamped()) ?? (await this.surveyFiles());
        // Waiting for two equal looks lets a save that takes several steps finish.
        if (!(await sleep(SETTLE_MS, true, { signal }).catch(() => false))) return;
      } while (!(await survey.isCurrent()));
      this.survey = survey;
      if (!survey.hasSameFiles(loaded)) onReload(await this.load().catch((error) => ({ problem: messageOf(error) })));
    }
  }

  private surveyFiles(): Promise<Survey> {
    const { mocks = [], proto = [] } = this.files;
    const groups = [
      { roots: mocks, wanted: DOCUMENT_FILES },
      { roots: proto, wanted: SCANNED_FILES },
    ];
    return Survey.of(groups, this.schemaPaths);
  }
}

export function baselineFrom({ mocks, data }: GivenByFiles, states: StateStore): Baseline {
  return {
    mocks: async () => mocks,
    putData: () => states.inSteps(DEFAULT_WORKSPACE_ID, (step) => syncWithFiles(step, data)),
  };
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
