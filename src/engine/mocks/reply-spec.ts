import { type Static, Type } from "@sinclair/typebox";
import { AnyJson, Closed } from "../validation.js";

const ErrorSpec = Closed({
  code: Type.Union([Type.Integer(), Type.String()], { description: "1 to 16, or a name such as NOT_FOUND." }),
  message: Type.Optional(Type.String()),
});
export type ErrorSpec = Static<typeof ErrorSpec>;

/** The "then" of a mock. */
export const ReplySpec = Closed({
  response: Type.Optional(AnyJson("The message to answer with. The default is an empty one.")),
  error: Type.Optional(ErrorSpec),
  delay_ms: Type.Optional(Type.Number({ minimum: 0, description: "Wait this long before answering." })),
});
export type ReplySpec = Static<typeof ReplySpec>;
