import { Type } from "@sinclair/typebox";
import { StubwireError } from "../engine/errors.js";
import { quote, suggest } from "../engine/text.js";
import { Closed, Label } from "../engine/validation.js";
import { START_STATE } from "../engine/workspaces/state.js";
import type { App, ControlContext } from "./context.js";
import { NoContent, WORKSPACE, WorkspaceParams } from "./shapes.js";

const ScenarioView = Type.Object({
  name: Type.String(),
  state: Type.String(),
  states: Type.Array(Type.String(), { description: "All that its mocks name." }),
});

const tags = ["state"];
const params = WorkspaceParams;

export function stateRoutes(app: App, { workspaces, states, log }: ControlContext): void {
  app.get(
    `${WORKSPACE}/scenarios`,
    {
      schema: {
        summary: "List the scenarios with their states",
        tags,
        params,
        response: { 200: Type.Object({ scenarios: Type.Array(ScenarioView) }) },
      },
    },
    async ({ params }) => {
      const { id, mocks } = await workspaces.get(params.workspace_id);
      const known = mocks.scenarios();
      const current = await states.read(id, { mockIds: [], scenarios: [...known.keys()] });
      return {
        scenarios: Array.from(known, ([name, named]) => ({
          name,
          state: current.scenarios.get(name) ?? START_STATE,
          states: [...named],
        })),
      };
    },
  );

  app.put(
    `${WORKSPACE}/scenarios/:name`,
    {
      schema: {
        summary: "Put a scenario in a state",
        tags,
        params: Type.Object({ ...params.properties, name: Type.String() }),
        body: Closed({ state: Label("Any state, named by a mock or not.") }),
        response: { 200: ScenarioView },
      },
    },
    async ({ params: { workspace_id, name }, body: { state } }) => {
      const { id, mocks } = await workspaces.get(workspace_id);
      const known = mocks.scenarios();
      const named = known.get(name);
      if (!named)
        throw new StubwireError(
          "not_found",
          `No mock has the scenario ${quote(name)}; ${suggest(name, [...known.keys()])}`,
        );
      await states.update(id, { mockIds: [], scenarios: [name], durable: true }, ({ scenarios }) =>
        scenarios.set(name, state),
      );
      return { name, state, states: [...named] };
    },
  );

  app.post(
    `${WORKSPACE}/reset`,
    {
      schema: {
        summary: "Clear the log, the counters and the scenario states; keep the mocks",
        tags,
        params,
        body: Closed({}),
        response: { 204: NoContent },
      },
    },
    async ({ params }, reply) => {
      const { id } = await workspaces.get(params.workspace_id);
      await log.clear(id);
      await states.reset(id);
      return reply.code(204).send();
    },
  );
}
