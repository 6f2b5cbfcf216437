import { StubwireError } from "../../base/errors.js";
import { mapInSlices } from "../../base/scheduling.js";
import { pagesOfRecords } from "../data/bulk.js";
import type { RecordStep } from "../data/record-store.js";
import { MockSet } from "../mocks/mock-set.js";
import type { RecordPage } from "../workspaces/baseline.js";
import type { WorkspaceRecord } from "../workspaces/store.js";
import type { Workspace } from "../workspaces/workspace.js";
import type { NewWorkspace } from "../workspaces/workspaces.js";
import { stepIn } from "./data.js";
import type { Engine } from "./engine.js";
import { storedBaseline } from "./restore.js";

/** A new workspace with another's schema, mocks and data. Nothing is compiled: the two share what never changes. */
export async function copyWorkspace(engine: Engine, sourceId: string, given: NewWorkspace): Promise<WorkspaceRecord> {
  const { workspaces, baselines } = engine;
  const { catalog, mocks: sourceMocks, record } = await sourceNamed(engine, sourceId);
  const putMocks = [...sourceMocks.all()];
  const { seed = record.seed, checksRequests = record.checksRequests } = given;
  const { id } = await workspaces.create({ ...given, seed, checksRequests });
  try {
    await baselines.saveMocks(id, putMocks);
    await baselines.saveRecords(id, recordsIn(await stepIn(engine, sourceId)));
    // Had it ended meanwhile, some of its records could be missing.
    await sourceNamed(engine, sourceId);
    const changed = await workspaces.change(id, async () => {
      const mocks = new MockSet();
      await mapInSlices(putMocks, (mock) => mocks.put(mock));
      return { schema: catalog, putMocks, rebuilt: { catalog, mocks } };
    });
    await storedBaseline(engine, id).putData();
    return changed.record;
  } catch (error) {
    // Nobody has its id, so if this fails too, it only takes space until it expires.
    await workspaces.delete(id).catch(() => {});
    throw error;
  }
}

async function sourceNamed({ workspaces }: Engine, id: string): Promise<Workspace> {
  try {
    return await workspaces.get(id);
  } catch (error) {
    if (!(error instanceof StubwireError) || error.code !== "workspace_not_found") throw error;
    const message =
      "from names no workspace: it is mistyped or has ended. There is a default only with --mocks or --proto";
    throw new StubwireError(error.code, message, "/from");
  }
}

async function* recordsIn(step: RecordStep): AsyncIterable<RecordPage> {
  for (const { name: collection, records: count, lastNumber } of await step((store) => store.collections())) {
    if (count === 0) yield { collection, lastNumber, records: [] };
    for await (const records of pagesOfRecords(step, collection)) yield { collection, lastNumber, records };
  }
}
