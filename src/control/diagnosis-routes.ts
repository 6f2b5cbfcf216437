import { Type } from "@sinclair/typebox";
import { withTextAsTyped } from "../engine/actions/as-typed.js";
import { ExplainSpec, Explanation, explain } from "../engine/actions/explain.js";
import { MethodStats, statsByMethod } from "../engine/log/method-stats.js";
import { verify } from "../engine/verify/verify.js";
import { Verification, VerifySpec } from "../engine/verify/verify-spec.js";
import type { App, ControlContext } from "./context.js";
import { holdOpen } from "./hold-open.js";
import { WORKSPACE, WorkspaceParams } from "./shapes.js";

const StatsView = Type.Object({
  methods: Type.Array(MethodStats),
  dropped: Type.Integer({ description: "Calls that the log's caps have pushed out, which the figures lack." }),
});

const tags = ["diagnosis"];
const params = WorkspaceParams;

export function diagnosisRoutes(app: App, context: ControlContext): void {
  const { workspaces, log, limits } = context;
  app.post(
    `${WORKSPACE}/explain`,
    {
      schema: {
        summary: "Say who would answer a call, and why the others would not",
        tags,
        params,
        body: ExplainSpec,
        response: { 200: Explanation },
      },
    },
    async ({ params, body, spellings }) => {
      const workspace = await workspaces.get(params.workspace_id);
      return withTextAsTyped(body, spellings, workspace.catalog, (spec) => explain(context, workspace, spec));
    },
  );

  app.post(
    `${WORKSPACE}/verify`,
    {
      schema: {
        summary: "Check that calls were made; 417 if not",
        tags,
        params,
        body: VerifySpec,
        response: { 200: Verification, 417: Verification },
      },
    },
    async ({ params, body, spellings }, reply) => {
      const workspace = await workspaces.get(params.workspace_id);
      const result = await withTextAsTyped(body, spellings, workspace.catalog, (spec) =>
        holdOpen(workspace, reply, context, (signal) => verify(spec, workspace, log, limits, signal)),
      );
      return reply.code(result.ok ? 200 : 417).send(result);
    },
  );

  app.get(
    `${WORKSPACE}/stats`,
    {
      schema: {
        summary: "Counts and latency for each method, over the calls in the log",
        tags,
        params,
        response: { 200: StatsView },
      },
    },
    async ({ params }) => {
      const { entries, dropped } = await log.read((await workspaces.get(params.workspace_id)).id, {});
      return { methods: await statsByMethod(entries), dropped: await dropped() };
    },
  );
}
