import { type Static, Type } from "@sinclair/typebox";
import { FAULTS } from "../calls/faults.js";
import { AnyJson, AnyObject, Closed } from "../validation.js";
import { DelaySpec } from "./delay.js";

export const ErrorSpec = Closed({
  code: Type.Union([Type.Integer(), Type.String()], { description: "1 to 16, or a name such as NOT_FOUND." }),
  message: Type.Optional(Type.String()),
  details: Type.Optional(Type.Array(AnyObject('A message with its "@type". The google.rpc types are built in.'))),
});
export type ErrorSpec = Static<typeof ErrorSpec>;

const StreamItem = Closed({ response: AnyJson("One message."), delay_ms: Type.Optional(DelaySpec) });

/** The "then" of a mock. */
export const ReplySpec = Closed({
  response: Type.Optional(AnyJson("The message to answer with.")),
  stream: Type.Optional(Type.Array(StreamItem, { description: "Several messages, which an error may follow." })),
  error: Type.Optional(ErrorSpec),
  headers: Type.Optional(AnyObject("Response metadata: each name has a value or a list of values.")),
  trailers: Type.Optional(AnyObject("Metadata sent with the status.")),
  delay_ms: Type.Optional(DelaySpec),
  fault: Type.Optional(
    Type.Union(
      FAULTS.map((fault) => Type.Literal(fault)),
      { description: "Misbehave, after any messages." },
    ),
  ),
  generate: Type.Optional(
    Type.Boolean({ description: "Make up the messages from the schema, with response laid over them." }),
  ),
  keep_open: Type.Optional(Type.Boolean({ description: "Hold the call open for the send route." })),
});
export type ReplySpec = Static<typeof ReplySpec>;
