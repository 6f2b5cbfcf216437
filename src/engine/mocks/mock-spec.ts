import { type Static, Type } from "@sinclair/typebox";
import { CALL_KINDS } from "../catalog.js";
import { MatchSpec } from "../matching/matcher.js";
import { ProxySpec } from "../proxy/upstream.js";
import { Closed, Label } from "../validation.js";
import { Warnings } from "../warning.js";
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
  times: Type.Optional(
    Type.Integer({ minimum: 1, maximum: INT32.maximum, description: "Answer at most this many calls." }),
  ),
  probability: Type.Optional(
    Type.Number({ minimum: 0, maximum: 1, description: "The chance of being eligible for a call." }),
  ),
  scenario: Type.Optional(
    Closed({
      name: Label("The scenario. Each begins in the state start.", 1),
      state: Type.Optional(Label("Answer only in this state.")),
      next: Type.Optional(Label("After answering, go to this state.")),
    }),
  ),
  on_open: Type.Optional(Type.Boolean({ description: "On a bidirectional call, reply before the client speaks." })),
  ...ReplySpec.properties,
  sequence: Type.Optional(
    Type.Array(ReplySpec, { minItems: 1, description: "One reply for each call; the last repeats." }),
  ),
  template: Type.Optional(Type.Boolean({ description: "Evaluate {{ CEL }} in the strings of the reply." })),
  proxy: Type.Optional(ProxySpec),
  mock_id: Type.Optional(Type.String({ readOnly: true, description: "Set by the server." })),
  call_count: Type.Optional(Type.Integer({ readOnly: true, description: "Calls answered. Set by the server." })),
  created_at: Type.Optional(Type.String({ readOnly: true, description: "Set by the server." })),
  warnings: Warnings,
});
export type MockSpec = Static<typeof MockSpec>;
