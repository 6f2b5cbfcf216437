import { type Static, type TSchema, Type } from "@sinclair/typebox";
import { AnyJson } from "../../base/validation.js";
import { EffectView } from "../effects/effect-view.js";
import { Kind } from "../protocol/call-kind.js";
import { VerdictView } from "../selection/near-misses.js";

const OrNull = <T extends TSchema>(schema: T, description?: string) =>
  Type.Union([schema, Type.Null()], { description });

export const MetadataView = Type.Record(Type.String(), Type.Union([Type.String(), Type.Array(Type.String())]), {
  description: "Lower-case names; a list where a name repeats; -bin values in base64.",
});

const Times = (list: string, verb: string) =>
  Type.Optional(
    Type.Array(Type.Integer(), { description: `When each of ${list} was ${verb}: microseconds after started_at.` }),
  );

/** A call as the log gives it. */
export const LogEntry = Type.Object({
  request_id: Type.String(),
  method: Type.String(),
  kind: Kind,
  transport: Type.String(),
  metadata: MetadataView,
  trace_id: OrNull(Type.String()),
  request: Type.Optional(AnyJson("The request, or null if none came.")),
  response: Type.Optional(AnyJson("The response, or null if none was sent.")),
  requests: Type.Optional(Type.Array(AnyJson("A stream's first requests."))),
  request_count: Type.Optional(Type.Integer()),
  responses: Type.Optional(Type.Array(AnyJson("A stream's first responses."))),
  response_count: Type.Optional(Type.Integer()),
  request_times_us: Times("requests", "read"),
  response_times_us: Times("responses", "sent"),
  headers: Type.Optional(MetadataView),
  trailers: Type.Optional(MetadataView),
  status: OrNull(
    Type.Object({
      code: Type.Integer(),
      name: Type.String(),
      message: Type.String(),
      details: Type.Optional(Type.Array(AnyJson("A detail."))),
    }),
    "Null while the call is open.",
  ),
  mock_id: OrNull(Type.String()),
  mock_ids: Type.Optional(Type.Array(Type.String(), { description: "All that answered a bidirectional call." })),
  matched: Type.Boolean(),
  started_at: Type.String({ format: "date-time" }),
  duration_ms: OrNull(Type.Number()),
  emulated: Type.Optional(Type.Boolean({ description: "Set when emulation answered it." })),
  effects: Type.Optional(Type.Array(EffectView, { description: "The first things that it changed and sent." })),
  effect_count: Type.Optional(Type.Integer()),
  fault: Type.Optional(Type.String()),
  upstream: Type.Optional(Type.String({ description: "Where a proxy forwarded it." })),
  not_recorded: Type.Optional(Type.String({ description: "Why a recording proxy did not save it." })),
  near_misses: Type.Optional(Type.Array(VerdictView)),
  ignored_fields: Type.Optional(
    Type.Array(Type.String(), { description: "The fields of a JSON request that its schema does not have." }),
  ),
  before_reset: Type.Optional(
    Type.Boolean({
      description: "Set when the call began before the log was cleared. It has only its later messages.",
    }),
  ),
  interrupted: Type.Optional(
    Type.Boolean({ description: "Set when its server died with the call open. Its last messages may be missing." }),
  ),
  truncated: Type.Optional(Type.Boolean({ description: "Set when a message was too large to keep whole." })),
});
export type LogEntry = Static<typeof LogEntry>;
