import { type Static, Type } from "@sinclair/typebox";
import { Closed, Label } from "../../base/validation.js";
import { Warnings } from "../../base/warning.js";
import { EffectsSpec } from "../effects/effect-spec.js";
import { Kind } from "../protocol/call-kind.js";
import { RepliesSpec } from "../replies/reply-plan.js";
import { MatchSpec } from "./matcher.js";

const INT32 = { minimum: -(2 ** 31), maximum: 2 ** 31 - 1 };

/** The state in which each scenario begins. */
export const START_STATE = "start";

/** A mock as users write it. */
export const MockSpec = Closed({
  protocol: Type.Optional(Type.String({ description: "grpc, the default; ptag; or onc." })),
  method: Type.String({
    description:
      "/package.Service/Method, also without the first slash or with a dot; or a wildcard, /package.Service/* or *. For onc, PROGRAM/VERSION/PROCEDURE.",
  }),
  name: Type.Optional(Label("A label for logs.")),
  disabled: Type.Optional(Type.Boolean({ description: "Switch it off: it stays, but takes no call." })),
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
  effects: Type.Optional(EffectsSpec),
  ...RepliesSpec.properties,
  mock_id: Type.Optional(Type.String({ readOnly: true, description: "Set by the server." })),
  call_count: Type.Optional(Type.Integer({ readOnly: true, description: "Calls answered. Set by the server." })),
  created_at: Type.Optional(Type.String({ readOnly: true, description: "Set by the server." })),
  warnings: Warnings,
});
export type MockSpec = Static<typeof MockSpec>;

/** A mock as the API gives it. It can be sent back as it is. */
export const StoredMock = Closed({
  ...MockSpec.properties,
  ...Type.Required(Type.Pick(MockSpec, ["mock_id", "call_count", "created_at"])).properties,
});
export type StoredMock = Static<typeof StoredMock>;
