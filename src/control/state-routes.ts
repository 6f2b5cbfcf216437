import { Type } from "@sinclair/typebox";
import { Closed, Label } from "../base/validation.js";
import { listScenarios, reset, ScenarioView, setScenario } from "../engine/actions/state.js";
import type { App, ControlContext } from "./context.js";
import { NoContent, WORKSPACE, WorkspaceParams } from "./shapes.js";

const ResetBody = Closed({
  mocks: Type.Optional(
    Type.Boolean({
      description: "Put the mocks and data back to what the files, or from, gave; with neither, to none.",
    }),
  ),
});

const tags = ["state"];
const params = WorkspaceParams;

export function stateRoutes(app: App, context: ControlContext): void {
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
    async ({ params }) => ({ scenarios: await listScenarios(context, params.workspace_id) }),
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
    ({ params, body }) => setScenario(context, params.workspace_id, params.name, body.state),
  );

  app.post(
    `${WORKSPACE}/reset`,
    {
      schema: {
        summary: "Clear the log, the counters, the scenario states and the data",
        tags,
        params,
        body: ResetBody,
        response: { 204: NoContent },
      },
    },
    async ({ params, body }, reply) => {
      await reset(context, params.workspace_id, body.mocks ?? false);
      return reply.code(204).send(null);
    },
  );
}
