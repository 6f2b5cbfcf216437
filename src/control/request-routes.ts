import { Type } from "@sinclair/typebox";
import { Closed } from "../base/validation.js";
import { Warnings } from "../base/warning.js";
import { withTextAsTyped } from "../engine/actions/as-typed.js";
import { LogQuery, readEntry, readLog } from "../engine/actions/log.js";
import { WireMessages, wireMessages } from "../engine/actions/wire-messages.js";
import type { LogReading } from "../engine/log/call-log.js";
import { LogEntry } from "../engine/log/log-entry.js";
import { SendSpec } from "../engine/replies/injection.js";
import type { App, ControlContext } from "./context.js";
import { sendJson } from "./send-json.js";
import { NextCursor, NoContent, pageQuery, WORKSPACE, WorkspaceParams } from "./shapes.js";

const REQUESTS = `${WORKSPACE}/requests`;

const DEFAULT_PAGE_SIZE = 100;

export const LogPageView = Type.Object({
  requests: Type.Array(LogEntry),
  next_cursor: NextCursor,
  dropped: Type.Integer({ description: "Calls that the log's caps have pushed out." }),
  gap: Type.Optional(
    Type.Boolean({ description: "Set when a server that crashed, or does not answer, may have had more calls." }),
  ),
});

const RequestParams = Type.Object({ ...WorkspaceParams.properties, request_id: Type.String() });
const EntryQuery = Closed({
  text: Type.Optional(Type.Boolean({ description: 'Write bytes that are text as {"$text": …}.' })),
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
  app.get(
    REQUESTS,
    {
      schema: {
        summary: "Read the log, newest first",
        tags,
        params: WorkspaceParams,
        querystring: Closed({ ...LogQuery.properties, ...pageQuery(DEFAULT_PAGE_SIZE) }),
        response: { 200: LogPageView },
      },
    },
    async ({ params, query }, reply) => {
      const reading = await readLog(context, params.workspace_id, query);
      return sendJson(reply, pageOf(reading, query.limit ?? DEFAULT_PAGE_SIZE));
    },
  );

  app.get(
    `${REQUESTS}/messages`,
    {
      schema: {
        summary: "Get the requests that a method was sent, in protobuf",
        tags,
        params: WorkspaceParams,
        querystring: Closed({ method: Type.String({ description: "One that a schema declares." }) }),
        response: { 200: WireMessages },
      },
    },
    async ({ params, query }, reply) => sendJson(reply, await wireMessages(context, params.workspace_id, query.method)),
  );

  app.get(
    `${REQUESTS}/:request_id`,
    {
      schema: {
        summary: "Read one call",
        tags,
        params: RequestParams,
        querystring: EntryQuery,
        response: { 200: LogEntry },
      },
    },
    async ({ params, query }, reply) =>
      sendJson(reply, await readEntry(context, params.workspace_id, params.request_id, query.text ?? false)),
  );

  app.post(
    `${REQUESTS}/:request_id/send`,
    {
      schema: {
        summary: "Send into a call that is still open",
        tags,
        params: RequestParams,
        body: SendSpec,
        response: { 200: Type.Object({ ok: Type.Literal(true), warnings: Warnings }) },
      },
    },
    async ({ params, body, spellings }) => {
      const workspace = await context.workspaces.get(params.workspace_id);
      return withTextAsTyped(body, spellings, workspace.catalog, async (spec) => {
        await context.sendIntoCall(workspace.id, params.request_id, spec);
        return { ok: true as const };
      });
    },
  );

  app.delete(
    REQUESTS,
    { schema: { summary: "Clear the log", tags, params: WorkspaceParams, response: { 204: NoContent } } },
    async ({ params }, reply) => {
      await context.log.clear((await context.workspaces.get(params.workspace_id)).id);
      return reply.code(204).send(null);
    },
  );
}
