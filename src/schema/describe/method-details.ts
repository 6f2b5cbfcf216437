// A method's messages, for people who write mocks without the .proto file at hand.
import { type Static, Type } from "@sinclair/typebox";
import { AnyJson } from "../../base/validation.js";
import { Kind } from "../../engine/protocol/call-kind.js";

const Comment = Type.Optional(Type.String());

export const FieldView = Type.Object({
  name: Type.String(),
  type: Type.String({ description: "A scalar's name, or a full name. Of a list or a map, that of its values." }),
  comment: Comment,
  json_name: Type.String(),
  repeated: Type.Optional(Type.Boolean()),
  map_key: Type.Optional(Type.String({ description: "Set for a map: the type of its keys." })),
  oneof: Type.Optional(Type.String()),
  required: Type.Optional(Type.Boolean({ description: "By proto2, or by google.api.field_behavior." })),
  deprecated: Type.Optional(Type.Boolean()),
});
export type FieldView = Static<typeof FieldView>;

export const TypeView = Type.Object({
  comment: Comment,
  fields: Type.Optional(Type.Array(FieldView, { description: "A message's." })),
  values: Type.Optional(
    Type.Array(Type.Object({ name: Type.String(), number: Type.Integer(), comment: Comment }), {
      description: "An enum's.",
    }),
  ),
});
export type TypeView = Static<typeof TypeView>;

const MessageView = Type.Object({
  type: Type.String(),
  comment: Comment,
  fields: Type.Array(FieldView),
  example: AnyJson("A valid message, made up. It is the same every time."),
});

export const MethodDetails = Type.Object({
  method: Type.String(),
  kind: Kind,
  comment: Comment,
  routes: Type.Array(Type.String(), { description: "Its REST routes, such as GET /v1/books/{id}." }),
  request: MessageView,
  response: MessageView,
  types: Type.Record(Type.String(), TypeView, {
    description: "The messages and enums that those two reach, by name, but for types with a JSON form of their own.",
  }),
  truncated: Type.Optional(Type.Boolean({ description: "Set when types lacks those that are furthest away." })),
});
export type MethodDetails = Static<typeof MethodDetails>;
