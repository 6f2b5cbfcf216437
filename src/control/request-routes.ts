import { Type } from "@sinclair/typebox";
import { LogEntry } from "../engine/calls/log-entry.js";
import { invalid, StubwireError } from "../engine/errors.js";
import { ErrorSpec } from "../engine/mocks/reply-spec.js";
import { quote } from "../engine/text.js";
import { AnyJson, Closed } from "../engine/validation.js";
import type { App, ControlContext } from "./context.js";
import { DEFAULT_PAGE_SIZE, filterOf, LogQuery } from "./log-query.js";
import { NextCursor, NoContent, Ok, WORKSPACE, WorkspaceParams } from "./shapes.js";

const REQUESTS = `${WORKSPACE}/requests`;
const JSON_TYPE = "application/json; charset=utf-8";

const LogPageView = Type.Object({
  requests: Type.Array(LogEntry),
  next_cursor: NextCursor,
  dropped: Type.Integer({ description: "Calls that the log's caps have pushed out." }),
});

const RequestParams = Type.Object({ ...WorkspaceParams.properties, request_id: Type.String() });
const SendBody = Closed({
  response: Type.Optional(AnyJson("A message to send.")),
  error: Type.Optional(ErrorSpec),
  end: Type.Optional(Type.Literal(true, { description: "End the call with OK." })),
});
const tags = ["requests"];

export function requestRoutes(app: App, context: ControlContext): void {
  async function findEntry(workspaceId: string, requestId: string): Promise<string> {
    const [entry] = (await context.log.read(workspaceId, { requestId }, 1)).entries;
    if (entry) return entry.text;
    throw new StubwireError("not_found", `The log has no call ${quote(requestId)}`);
  }

  app.get(
    REQUESTS,
    {
      schema: {
        summary: "Read the log, newest first",
        tags,
        params: WorkspaceParams,
        querystring: LogQuery,
        response: { 200: LogPageView },
      },
    },
    async ({ params, query }, reply) => {
      const { id } = await context.workspaces.get(params.workspace_id);
      const { entries, hasMore, dropped } = await context.log.read(
        id,
        filterOf(query),
        query.limit ?? DEFAULT_PAGE_SIZE,
      );
      const cursor = JSON.stringify(hasMore ? entries.at(-1)?.requestId : null);
      const requests = entries.map(({ text }) => text).join();
      return reply.type(JSON_TYPE).send(`{"requests":[${requests}],"next_cursor":${cursor},"dropped":${dropped}}`);
    },
  );

  app.get(
    `${REQUESTS}/:request_id`,
    { schema: { summary: "Read one call", tags, params: RequestParams, response: { 200: LogEntry } } },
    async ({ params }, reply) => {
      const { id } = await context.workspaces.get(params.workspace_id);
      return reply.type(JSON_TYPE).send(await findEntry(id, params.request_id));
    },
  );

  app.post(
    `${REQUESTS}/:request_id/send`,
    {
      schema: {
        summary: "Send into a call that is still open",
        tags,
        params: RequestParams,
        body: SendBody,
        response: { 200: Ok },
      },
    },
    async ({ params, body }) => {
      if (Object.keys(body).length !== 1) throw invalid('Give one of response, error and "end": true');
      const { id } = await context.workspaces.get(params.workspace_id);
      if (!(await context.sendIntoCall({ workspaceId: id, requestId: params.request_id, reply: body }))) {
        await findEntry(id, params.request_id);
        throw new StubwireError("conflict", "The call has ended");
      }
      return { ok: true };
    },
  );

  app.delete(
    REQUESTS,
    { schema: { summary: "Clear the log", tags, params: WorkspaceParams, response: { 204: NoContent } } },
    async ({ params }, reply) => {
      await context.log.clear((await context.workspaces.get(params.workspace_id)).id);
      return reply.code(204).send();
    },
  );
}
