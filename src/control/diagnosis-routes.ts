import { Type } from "@sinclair/typebox";
import { VerdictView } from "../engine/calls/log-entry.js";
import { MethodStats, statsByMethod } from "../engine/calls/method-stats.js";
import { invalid } from "../engine/errors.js";
import { type Json, pointerTo } from "../engine/json.js";
import { explain } from "../engine/matching/explain.js";
import { METADATA_SHAPE, type Metadata } from "../engine/metadata.js";
import { resolveMethod } from "../engine/method-name.js";
import { AnyObject, Closed } from "../engine/validation.js";
import { verify } from "../engine/verify/verify.js";
import { Verification, VerifySpec } from "../engine/verify/verify-spec.js";
import { Warnings } from "../engine/warning.js";
import type { App, ControlContext } from "./context.js";
import { holdOpen } from "./hold-open.js";
import { NullableString, WORKSPACE, WorkspaceParams } from "./shapes.js";

const ExplainBody = Closed({
  method: Type.String(),
  request: Type.Optional(AnyObject("The request. The default is an empty one.")),
  requests: Type.Optional(
    Type.Array(AnyObject("A request."), { description: "In its place, all the messages of a client stream." }),
  ),
  metadata: Type.Optional(AnyObject("The call's metadata.")),
});

const ExplanationView = Type.Object({
  mock_id: NullableString("The mock that would answer."),
  message: Type.Optional(Type.String({ description: "What the caller would be told, if none would." })),
  candidates: Type.Array(VerdictView),
  warnings: Warnings,
});

const StatsView = Type.Object({
  methods: Type.Array(MethodStats),
  dropped: Type.Integer({ description: "Calls that the log's caps have pushed out, which the figures lack." }),
});

const tags = ["diagnosis"];
const params = WorkspaceParams;

export function diagnosisRoutes(app: App, { workspaces, log, states, limits, closing }: ControlContext): void {
  app.post(
    `${WORKSPACE}/explain`,
    {
      schema: {
        summary: "Say who would answer a call, and why the others would not",
        tags,
        params,
        body: ExplainBody,
        response: { 200: ExplanationView },
      },
    },
    async ({ params, body }) => {
      if (body.request && body.requests) throw invalid("Give request or requests, not both", "/requests");
      const workspace = await workspaces.get(params.workspace_id);
      const method = resolveMethod(body.method, workspace.catalog, "/method");
      const { requestShape } = workspace.catalog.codec(method);
      const requests = body.requests?.map((request, index) =>
        requestShape.literal(request, pointerTo("/requests", index)),
      ) ?? [requestShape.literal(body.request ?? {}, "/request")];
      const metadata = METADATA_SHAPE.literal(body.metadata ?? {}, "/metadata") as Metadata;
      const occasion = {
        moment: "request" as const,
        requests: requests as Json[],
        metadata,
        seed: workspace.record.seed,
        luck: Math.random(),
      };
      return explain(workspace, method, occasion, states, limits);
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
    async ({ params, body }, reply) => {
      const workspace = await workspaces.get(params.workspace_id);
      const result = await holdOpen(workspace, reply, { limits, closing }, (signal) =>
        verify(body, workspace, log, limits, signal),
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
