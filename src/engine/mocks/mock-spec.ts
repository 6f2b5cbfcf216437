import { type Static, Type } from "@sinclair/typebox";
import { CALL_KINDS } from "../catalog.js";
import { MatchSpec } from "../matching/matcher.js";
import { Closed, Label } from "../validation.js";
import { ReplySpec } from "./reply-spec.js";

const INT32 = { minimum: -(2 ** 31), maximum: 2 ** 31 - 1 };

export const Kind = Type.Union(CALL_KINDS.map((kind) => Type.Literal(kind)));

/** A mock as users write it. */
export const MockSpec = Closed({
  protocol: Type.Optional(Type.String({ description: "grpc, the default, or ptag." })),
  method: Type.String({ description: "/package.Service/Method, also without the first slash or with a dot." }),
  name: Type.Optional(Label("A label for logs.")),
  kind: Type.Optional(Kind),
  ...MatchSpec.properties,
  priority: Type.Optional(Type.Integer({ ...INT32, description: "The highest wins. The default is 1." })),
  on_open: Type.Optional(Type.Boolean({ description: "On a bidirectional call, reply before the client speaks." })),
  ...ReplySpec.properties,
  mock_id: Type.Optional(Type.String({ readOnly: true, description: "Set by the server." })),
  call_count: Type.Optional(Type.Integer({ readOnly: true, description: "Calls answered. Set by the server." })),
  created_at: Type.Optional(Type.String({ readOnly: true, description: "Set by the server." })),
});
export type MockSpec = Static<typeof MockSpec>;
