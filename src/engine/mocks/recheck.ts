import { StubwireError } from "../../base/errors.js";
import type { Limits } from "../../base/limits.js";
import type { Room } from "../../base/memory.js";
import { mapInSlices } from "../../base/scheduling.js";
import type { Catalog } from "../protocol/catalog.js";
import { describeMock, type Mock } from "./mock.js";
import { MockBatch } from "./mock-batch.js";
import { MockSet } from "./mock-set.js";

const MAX_MISFITS_NAMED = 10;

/** Compiles mocks again for another schema. Throws, naming them, if some would not fit it. */
export async function recheckMocks(
  mocks: Iterable<Mock>,
  catalog: Catalog,
  limits: Limits,
  room?: Room,
): Promise<MockSet> {
  const rechecked = new MockSet();
  const batch = new MockBatch(new MockSet(), catalog, limits, room);
  const misfits: string[] = [];
  await mapInSlices(mocks, (mock) => {
    try {
      rechecked.put(batch.carryOver(mock));
    } catch (error) {
      if (!(error instanceof StubwireError) || error.code !== "invalid_mock") throw error;
      misfits.push(`${describeMock(mock)} at ${error.pointer}: ${error.message}`);
    }
  });
  if (misfits.length === 0) return rechecked;
  const more = misfits.length > MAX_MISFITS_NAMED ? [`and ${misfits.length - MAX_MISFITS_NAMED} more`] : [];
  const lines = [
    "These mocks would not fit the new schema; change or delete them first.",
    ...misfits.slice(0, MAX_MISFITS_NAMED),
    ...more,
  ];
  throw new StubwireError("invalid_schema", lines.join("\n"));
}
