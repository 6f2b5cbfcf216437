import { type Static, Type } from "@sinclair/typebox";
import { StubwireError } from "../../base/errors.js";
import { quote, suggest } from "../../base/wording.js";
import { clearAll } from "../data/bulk.js";
import { START_STATE } from "../mocks/mock-spec.js";
import type { Engine } from "./engine.js";
import { baselineOf, restoreMocks } from "./restore.js";

export const ScenarioView = Type.Object({
  name: Type.String(),
  state: Type.String(),
  states: Type.Array(Type.String(), { description: "All that its mocks name." }),
});
export type ScenarioView = Static<typeof ScenarioView>;

export async function listScenarios({ workspaces, states }: Engine, workspaceId: string): Promise<ScenarioView[]> {
  const known = (await workspaces.get(workspaceId)).mocks.scenarios();
  const { scenarios } = await states.read(workspaceId, { mockIds: [], scenarios: [...known.keys()] });
  return Array.from(known, ([name, named]) => ({
    name,
    state: scenarios.get(name) ?? START_STATE,
    states: [...named],
  }));
}

export async function setScenario(
  { workspaces, states }: Engine,
  workspaceId: string,
  name: string,
  state: string,
): Promise<ScenarioView> {
  const known = (await workspaces.get(workspaceId)).mocks.scenarios();
  const named = known.get(name);
  if (!named)
    throw new StubwireError(
      "not_found",
      `No mock has the scenario ${quote(name)}; ${known.size > 0 ? suggest(name, [...known.keys()]) : "the workspace has no scenarios"}`,
    );
  const needs = { mockIds: [], scenarios: [name], durable: true };
  await states.update(workspaceId, needs, ({ scenarios }) => scenarios.set(name, state));
  return { name, state, states: [...named] };
}

/** Clears the log, the counters, the scenario states and the data. `toBaseline` brings back the first mocks and data. */
export async function reset(engine: Engine, workspaceId: string, toBaseline: boolean): Promise<void> {
  const { workspaces, log, states } = engine;
  const { id } = await workspaces.get(workspaceId);
  const baseline = toBaseline ? await baselineOf(engine, id) : undefined;
  // First, since only this can be refused.
  if (baseline) await restoreMocks(engine, id, baseline);
  await log.clear(id);
  await states.reset(id);
  await states.inSteps(id, clearAll);
  await baseline?.putData();
}
