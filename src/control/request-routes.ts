import { Type } from "@sinclair/typebox";
import type { LogReading } from "../engine/calls/call-log.js";
import { LogEntry } from "../engine/calls/log-entry.js";
import { invalid, StubwireError } from "../engine/errors.js";
import { ErrorSpec } from "../engine/mocks/reply-spec.js";
import { quote } from "../engine/text.js";
import { AnyJson, Closed } from "../engine/validation.js";
import type { App, ControlContext } from "./context.js";
import { DEFAULT_PAGE_SIZE, filterOf, LogQuery } from "./log-query.js";
import { sendJson } from "./send-json.js";
import { NextCursor, NoContent, Ok, WORKSPACE, WorkspaceParams } from "./shapes.js";

const REQUESTS = `${WORKSPACE}/requests`;

const LogPageView = Type.Object({
  requests: Type.Array(LogEntry),
  next_cursor: NextCursor,
  dropped: Type.Integer({ description: "Calls that the log's caps have pushed out." }),
  gap: Type.Optional(
    Type.Boolean({ description: "Set when a server that crashed, or does not answer, may have had more calls." }),
  ),
});

const RequestParams = Type.Object({ ...WorkspaceParams.properties, request_id: Type.String() });
const SendBody = Closed({
  response: Type.Optional(AnyJson("A message to send.")),
  error: Type.Optional(ErrorSpec),
  end: Type.Optional(Type.Literal(true, { description: "End the call with OK." })),
});
const tags = ["requests"];

async function* pageOf({ entries, hasGap, dropped }: LogReading, limit: number): AsyncIterable<string | Uint8Array> {
  let count = 0;
  let lastId: string | undefined;
  let cursor: string | undefined;
  yield '{"requests":[';
  for await (const { requestId, json } of entries) {
    if (count === limit) {
      cursor = lastId;
      break;
    }
    if (count++ > 0) yield ",";
    yield* json;
    lastId = requestId;
  }
  yield `],${JSON.stringify({ next_cursor: cursor ?? null, dropped: await dropped(), gap: hasGap || undefined }).slice(1)}`;
}

export function requestRoutes(app: App, context: ControlContext): void {
  async function findEntry(workspaceId: string, requestId: string): Promise<readonly Uint8Array[]> {
    for await (const { json } of (await context.log.read(workspaceId, { requestId })).entries) return json;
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
      const { id, catalog } = await context.workspaces.get(params.workspace_id);
      const reading = await context.log.read(id, filterOf(query, catalog));
      return sendJson(reply, pageOf(reading, query.limit ?? DEFAULT_PAGE_SIZE));
    },
  );

  app.get(
    `${REQUESTS}/:request_id`,
    { schema: { summary: "Read one call", tags, params: RequestParams, response: { 200: LogEntry } } },
    async ({ params }, reply) => {
      const { id } = await context.workspaces.get(params.workspace_id);
      return sendJson(reply, await findEntry(id, params.request_id));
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
