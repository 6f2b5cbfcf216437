import { type Static, Type } from "@sinclair/typebox";
import { Closed } from "../../base/validation.js";
import { Warnings } from "../../base/warning.js";
import { FailureView } from "../conditions/failures.js";
import { MatchSpec } from "../mocks/matcher.js";

const Count = Type.Optional(Type.Integer({ minimum: 0 }));
const Timeout = Type.Optional(Type.Number({ minimum: 0, description: "Wait up to this long for it to come true." }));

export const CallPattern = Closed({ method: Type.String(), ...MatchSpec.properties });
export type CallPattern = Static<typeof CallPattern>;

const CountSpec = Closed(
  { exactly: Count, at_least: Count, at_most: Count },
  { description: "The default is at least one." },
);
export type CountSpec = Static<typeof CountSpec>;

export const VerifySpec = Type.Union([
  Closed({ ...CallPattern.properties, count: Type.Optional(CountSpec), timeout_ms: Timeout }),
  Closed({
    in_order: Type.Array(CallPattern, {
      minItems: 1,
      maxItems: 100,
      description: "Calls that began in this order; others may come between.",
    }),
    timeout_ms: Timeout,
  }),
  Closed({ no_misses: Type.Literal(true, { description: "Every call so far has matched a mock." }) }),
]);
export type VerifySpec = Static<typeof VerifySpec>;

export const Verification = Type.Object({
  ok: Type.Boolean(),
  count: Type.Integer({ description: "Matching calls; with in_order, the steps found; with no_misses, the misses." }),
  message: Type.Optional(Type.String()),
  report: Type.Optional(Type.String({ description: "The failure laid out in lines, for a test to print." })),
  uncertain: Type.Optional(
    Type.Boolean({ description: "Set when what the log has dropped, cut or may have lost could change the answer." }),
  ),
  warnings: Warnings,
  near_misses: Type.Optional(
    Type.Array(
      Type.Object({
        request_id: Type.String(),
        method: Type.String(),
        reason: Type.String(),
        failures: Type.Array(FailureView),
      }),
    ),
  ),
});
export type Verification = Static<typeof Verification>;
