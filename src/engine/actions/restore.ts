// Puts a workspace's mocks back to what it started with.
import { StubwireError } from "../../base/errors.js";
import { DEFAULT_WORKSPACE_ID } from "../../base/ids.js";
import { stringifyJson } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import type { Room } from "../../base/memory.js";
import { mapInSlices } from "../../base/scheduling.js";
import type { Mock } from "../mocks/mock.js";
import { MockBatch } from "../mocks/mock-batch.js";
import { MockSet } from "../mocks/mock-set.js";
import type { Baseline, StartingMock } from "../workspaces/baseline.js";
import type { Contents, WorkspaceChange } from "../workspaces/workspace.js";
import { stepIn } from "./data.js";
import type { Engine } from "./engine.js";

/** Deleting mocks one by one is a single transaction. */
const MAX_SINGLE_DELETIONS = 1000;

export async function baselineOf(engine: Engine, workspaceId: string): Promise<Baseline> {
  return (workspaceId === DEFAULT_WORKSPACE_ID && (await engine.fileBaseline())) || storedBaseline(engine, workspaceId);
}

export function storedBaseline(engine: Engine, workspaceId: string): Baseline {
  return {
    mocks: (room) => engine.baselines.readMocks(workspaceId, room),
    async putData() {
      const step = await stepIn(engine, workspaceId, true);
      for await (const { collection, lastNumber, records } of engine.baselines.readRecords(workspaceId)) {
        const changes = records.map((record) => ({ collection, ...record }));
        await step(async (store) => {
          await store.write(changes, engine.limits);
          if (lastNumber > 0) await store.note(collection, { lastNumber });
        });
      }
    },
  };
}

export async function restoreMocks(
  { workspaces, limits }: Engine,
  workspaceId: string,
  baseline: Baseline,
): Promise<void> {
  await workspaces.change(workspaceId, async (workspace, room) =>
    planRestore(await baseline.mocks(room), workspace, limits, room),
  );
}

/** Order decides ties, so mocks stay only up to the first that has changed. Those after it come back with new ids. */
async function planRestore(
  wanted: readonly StartingMock[],
  { mocks, catalog }: Contents,
  limits: Limits,
  room: Room,
): Promise<WorkspaceChange> {
  const current = [...mocks.all()];
  const unchanged = await mapInSlices(wanted, (mock, index) => isSame(mock, current[index]));
  const same = unchanged.includes(false) ? unchanged.indexOf(false) : wanted.length;
  const keptCount = current.length - same > MAX_SINGLE_DELETIONS ? 0 : same;
  const deleteMocks = keptCount === 0 ? "all" : current.slice(keptCount).map(({ id }) => id);
  if (keptCount === wanted.length) return { deleteMocks };
  const kept = new MockSet();
  await mapInSlices(current.slice(0, keptCount), (mock) => kept.put(mock));
  const batch = new MockBatch(kept, catalog, limits, room);
  return { deleteMocks, putMocks: await mapInSlices(wanted.slice(keptCount), (mock) => restore(mock, batch)) };
}

function isSame({ spec }: StartingMock, mock: Mock | undefined): boolean {
  return mock !== undefined && (spec === mock.spec || stringifyJson(spec) === stringifyJson(mock.spec));
}

function restore(mock: StartingMock, batch: MockBatch): Mock {
  try {
    return batch.restore(mock);
  } catch (error) {
    if (!(error instanceof StubwireError) || error.code !== "invalid_mock") throw error;
    const subject = `A mock of ${mock.spec.method} that the workspace started with`;
    throw new StubwireError("conflict", `${subject} does not fit the schema that it has now: ${error.message}`);
  }
}
