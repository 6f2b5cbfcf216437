import { type Static, Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import { StubwireError } from "../base/errors.js";
import { DEFAULT_WORKSPACE_ID } from "../base/ids.js";
import { Closed, Label, Seed } from "../base/validation.js";
import { copyWorkspace } from "../engine/actions/copy-workspace.js";
import { NEVER, PORT_KEYS, type WorkspaceRecord } from "../engine/workspaces/store.js";
import { tlsModeOf } from "../net/tls.js";
import { protoFilesOf } from "../reflection/struct-services.js";
import { addressesFor } from "./advertised.js";
import type { App, ControlContext } from "./context.js";
import {
  NextCursor,
  NoContent,
  NullableString,
  pageQuery,
  Time,
  WORKSPACE,
  WORKSPACES,
  WorkspaceParams,
} from "./shapes.js";

const settings = {
  name: Type.Optional(Type.Union([Label("A label for people."), Type.Null()])),
  ttl_hours: Type.Optional(Type.Number({ exclusiveMinimum: 0, description: "Hours from now until it expires." })),
  check_requests: Type.Optional(
    Type.Boolean({ description: "Refuse requests that break the buf.validate rules of their schema." }),
  ),
};

export const NewWorkspaceBody = Closed({
  ...settings,
  from: Type.Optional(
    Type.String({
      description: "The id of a workspace, such as default, whose schemas, mocks and data it starts with.",
    }),
  ),
  seed: Type.Optional(Seed),
  dedicated_port: Type.Optional(
    Type.Boolean({ description: "Give it a port of its own, where calls need no workspace-id." }),
  ),
  onc_port: Type.Optional(
    Type.Boolean({ description: "Give it a port, TCP and UDP, for its ONC RPC programs and their portmapper." }),
  ),
});

export const WorkspaceView = Type.Object({
  workspace_id: Type.String({ description: "The workspace's only key: keep it as private as its contents." }),
  name: NullableString(),
  grpc_endpoint: Type.String(),
  grpc_tls: Type.Union([Type.Literal("off"), Type.Literal("optional"), Type.Literal("required")]),
  dedicated_port: Type.Boolean(),
  onc_endpoint: Type.Optional(Type.String({ description: "Set if it has a port for ONC RPC." })),
  seed: Type.Union([Type.Integer(), Type.Null()]),
  check_requests: Type.Boolean({ description: "Its own setting. A server with --check-requests checks regardless." }),
  dashboard_url: Type.String(),
  created_at: Time(),
  expires_at: Type.Union([Time(), Type.Null()], { description: "Null for the workspace default." }),
});

const DEFAULT_PAGE_SIZE = 100;
const tags = ["workspaces"];
const params = WorkspaceParams;

export function workspaceRoutes(app: App, context: ControlContext): void {
  function show(request: FastifyRequest, record: WorkspaceRecord): Static<typeof WorkspaceView> {
    const { httpUrl, grpcEndpoint, grpcTls } = addressesFor(request, record, context.options, context.grpcPort());
    const oncPort = record.id === DEFAULT_WORKSPACE_ID ? context.defaultOncPort() : record.oncPort;
    return {
      workspace_id: record.id,
      name: record.name,
      grpc_endpoint: grpcEndpoint,
      grpc_tls: grpcTls,
      dedicated_port: record.port !== null,
      onc_endpoint: oncPort === null ? undefined : grpcEndpoint.replace(/\d+$/, String(oncPort)),
      seed: record.seed,
      check_requests: record.checksRequests,
      dashboard_url: `${httpUrl}/#/${record.id}`,
      created_at: new Date(record.createdAt).toISOString(),
      expires_at: record.expiresAt === NEVER ? null : new Date(record.expiresAt).toISOString(),
    };
  }

  app.post(
    WORKSPACES,
    {
      config: { access: "admin" },
      schema: { summary: "Create a workspace", tags, body: NewWorkspaceBody, response: { 201: WorkspaceView } },
    },
    async (request, reply) => {
      const { from, name, ttl_hours, dedicated_port, onc_port, seed, check_requests } = request.body;
      if (onc_port && tlsModeOf(context.options) === "required")
        throw new StubwireError(
          "forbidden",
          "ONC RPC has no TLS, and this server takes calls only over TLS",
          "/onc_port",
        );
      const ports = PORT_KEYS.filter((key) => (key === "port" ? dedicated_port : onc_port));
      const given = { name, ttlHours: ttl_hours, ports, seed, checksRequests: check_requests };
      // Reading default takes the admin token, as this route does. For any other source, its id is the key.
      const record = await (from === undefined
        ? context.workspaces.create(given)
        : copyWorkspace(context, from, given));
      return reply.code(201).send(show(request, record));
    },
  );

  app.get(
    WORKSPACES,
    {
      config: { access: "admin" },
      schema: {
        summary: "List the workspaces. Only on a server with an admin token",
        tags,
        querystring: Closed(pageQuery(DEFAULT_PAGE_SIZE)),
        response: { 200: Type.Object({ workspaces: Type.Array(WorkspaceView), next_cursor: NextCursor }) },
      },
    },
    async (request) => {
      if (context.options.adminToken === undefined) {
        throw new StubwireError(
          "forbidden",
          "A workspace's id is its key, so listing them needs a server with --admin-token",
        );
      }
      const { cursor = "", limit = DEFAULT_PAGE_SIZE } = request.query;
      const records = await context.workspaces.list(cursor, limit + 1);
      const page = records.slice(0, limit);
      return {
        workspaces: page.map((record) => show(request, record)),
        next_cursor: records.length > limit ? (page.at(-1)?.id ?? null) : null,
      };
    },
  );

  app.get(
    WORKSPACE,
    { schema: { summary: "Read a workspace", tags, params, response: { 200: WorkspaceView } } },
    async (request) => show(request, (await context.workspaces.get(request.params.workspace_id)).record),
  );

  app.patch(
    WORKSPACE,
    {
      schema: {
        summary: "Change a workspace's name, time to live or checking of requests",
        tags,
        params,
        body: Closed(settings),
        response: { 200: WorkspaceView },
      },
    },
    async (request) => {
      const { name, ttl_hours, check_requests } = request.body;
      const changes = { name, ttlHours: ttl_hours, checksRequests: check_requests };
      return show(request, await context.workspaces.update(request.params.workspace_id, changes));
    },
  );

  app.delete(
    WORKSPACE,
    { schema: { summary: "Delete a workspace and all in it", tags, params, response: { 204: NoContent } } },
    async (request, reply) => {
      await context.workspaces.delete(request.params.workspace_id);
      return reply.code(204).send(null);
    },
  );

  app.get(
    `${WORKSPACE}/proto`,
    {
      schema: {
        summary: "Get .proto text for the Struct services, to generate clients from",
        tags,
        params,
        querystring: Closed({
          package: Type.Optional(Type.String({ description: "Needed when the services are in several packages." })),
        }),
        produces: ["text/plain"],
        response: { 200: Type.String() },
      },
    },
    async (request, reply) => {
      const workspace = await context.workspaces.get(request.params.workspace_id);
      return reply.type("text/plain; charset=utf-8").send(protoFilesOf(workspace, request.query.package));
    },
  );
}
