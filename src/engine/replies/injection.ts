// What the send route and the send effect put into a call that is open already.

import { type Static, Type } from "@sinclair/typebox";
import { invalid } from "../../base/errors.js";
import { OK } from "../../base/status.js";
import { AnyJson, Closed } from "../../base/validation.js";
import { streamsResponses } from "../protocol/call-kind.js";
import { ErrorSpec } from "../protocol/protocol.js";
import { compileReply, type Reply } from "./reply.js";
import type { ReplyTarget } from "./steps/step.js";

export const SendSpec = Closed({
  response: Type.Optional(AnyJson("A message to send.")),
  error: Type.Optional(ErrorSpec),
  end: Type.Optional(Type.Literal(true, { description: "End the call with OK." })),
});
export type SendSpec = Static<typeof SendSpec>;

const END: Reply = [{ tag: "end", play: (call) => call.end(OK) }];

export function checkOneThingToSend(spec: SendSpec): void {
  if (Object.keys(spec).length !== 1) throw invalid('Give one of response, error and "end": true');
}

export function compileInjection({ end, ...reply }: SendSpec, target: ReplyTarget): Reply {
  if (!end) return compileReply(reply, target);
  if (streamsResponses(target.kind)) return END;
  throw invalid(`A ${target.kind} call must end with a response or an error`, "/end");
}
