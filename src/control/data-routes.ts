import { Type } from "@sinclair/typebox";
import type { FastifyReply, FastifyRequest } from "fastify";
import { invalid } from "../base/errors.js";
import { AnyJson, Closed } from "../base/validation.js";
import {
  CollectionView,
  clearData,
  deleteRecord,
  listCollections,
  listRecords,
  putRecord,
  RecordView,
  readRecord,
} from "../engine/actions/data.js";
import { versionOf } from "../engine/actions/versions.js";
import type { App, ControlContext } from "./context.js";
import { preconditionOf, withEtag } from "./etags.js";
import { leaveBodyUnchecked, parseBody } from "./input.js";
import { sendJson } from "./send-json.js";
import { NextCursor, NoContent, pageQuery, WORKSPACE, WorkspaceParams } from "./shapes.js";

const DATA = `${WORKSPACE}/data`;
const COLLECTION = `${DATA}/:collection`;
const DEFAULT_PAGE_SIZE = 1000;
const tags = ["data"];

const CollectionParams = Type.Object({ ...WorkspaceParams.properties, collection: Type.String() });
const RecordParams = Type.Object({
  ...CollectionParams.properties,
  key: Type.String({ description: "Its slashes may stand as they are." }),
});
const RecordPage = Type.Object({
  records: Type.Array(RecordView),
  count: Type.Integer({ description: "Of the whole collection." }),
  next_cursor: NextCursor,
});
const StoredValue = AnyJson("The record: any JSON.");

export function dataRoutes(app: App, context: ControlContext): void {
  app.get(
    DATA,
    {
      schema: {
        summary: "List the collections that have records",
        tags,
        params: WorkspaceParams,
        response: { 200: Type.Object({ collections: Type.Array(CollectionView) }) },
      },
    },
    async ({ params }) => ({ collections: await listCollections(context, params.workspace_id) }),
  );

  app.delete(
    DATA,
    { schema: { summary: "Delete all records", tags, params: WorkspaceParams, response: { 204: NoContent } } },
    async (request, reply) => {
      refuseEmptyLastPart(request, "collection");
      await clearData(context, request.params.workspace_id);
      return reply.code(204).send(null);
    },
  );

  app.get(
    COLLECTION,
    {
      schema: {
        summary: "List a collection's records, in order of key",
        tags,
        params: CollectionParams,
        querystring: Closed(pageQuery(DEFAULT_PAGE_SIZE)),
        response: { 200: RecordPage },
      },
    },
    async ({ params, query: { cursor, limit = DEFAULT_PAGE_SIZE } }, reply) => {
      const page = await listRecords(context, params.workspace_id, params.collection, cursor, limit);
      const records = page.records.map(({ key, text }) => `{"key":${JSON.stringify(key)},"value":${text}}`);
      return sendJson(reply, [
        `{"records":[${records.join()}],"count":${page.count},"next_cursor":${JSON.stringify(page.nextCursor)}}`,
      ]);
    },
  );

  app.delete(
    COLLECTION,
    {
      schema: {
        summary: "Delete a collection's records",
        tags,
        params: CollectionParams,
        response: { 204: NoContent },
      },
    },
    async (request, reply) => {
      refuseEmptyLastPart(request, "key");
      await clearData(context, request.params.workspace_id, request.params.collection);
      return reply.code(204).send(null);
    },
  );

  recordRoutes(app, context, ":key");
  recordRoutes(app, context, "*");
}

const sendRecord = (reply: FastifyReply, text: string) => sendJson(withEtag(reply, versionOf(text)), [text]);

/** The form with `*` takes a key that has slashes. OpenAPI cannot describe it. */
function recordRoutes(app: App, context: ControlContext, last: ":key" | "*"): void {
  const url = `${COLLECTION}/${last}`;
  const shared = { tags, hide: last === "*", params: last === "*" ? CollectionParams : RecordParams };
  function placeOf({ params }: FastifyRequest): [workspaceId: string, collection: string, key: string] {
    const { workspace_id: id = "", collection = "", key, "*": rest = "" } = params as Record<string, string>;
    return [id, collection, key ?? rest];
  }

  app.get(
    url,
    { schema: { ...shared, summary: "Get a record", response: { 200: StoredValue } } },
    async (request, reply) => sendRecord(reply, await readRecord(context, ...placeOf(request))),
  );

  app.put(
    url,
    {
      schema: { ...shared, summary: "Store a record", body: StoredValue, response: { 200: StoredValue } },
      config: { takesBytes: true },
      validatorCompiler: leaveBodyUnchecked,
    },
    async (request, reply) => {
      const value = await parseBody(request, (request.body as unknown as Buffer) ?? Buffer.alloc(0), context.limits);
      if (value === undefined) throw invalid("a record is required");
      return sendRecord(reply, await putRecord(context, ...placeOf(request), value, preconditionOf(request)));
    },
  );

  app.delete(
    url,
    { schema: { ...shared, summary: "Delete a record", response: { 204: NoContent } } },
    async (request, reply) => {
      await deleteRecord(context, ...placeOf(request), preconditionOf(request));
      return reply.code(204).send(null);
    },
  );
}

/** An empty shell variable must not turn the deletion of one thing into that of all. */
function refuseEmptyLastPart({ url }: FastifyRequest, part: string): void {
  if (/^[^?]*\/(\?|$)/.test(url))
    throw invalid(`The URL ends with a slash, as if its ${part} were empty; to delete all, leave the slash out`);
}
