import { Type } from "@sinclair/typebox";
import { invalid } from "../../../base/errors.js";
import { OK } from "../../../base/status.js";
import { suggest } from "../../../base/wording.js";
import { FAULTS, type Fault } from "../../protocol/faults.js";
import { type Playback, stepKind } from "./step.js";

/** A field tag that never ends: neither protobuf nor JSON. */
const MALFORMED_MESSAGE = Uint8Array.of(0xff, 0xff, 0xff);

export const FAULT = stepKind({
  keys: {
    fault: Type.Optional(
      Type.Union(
        FAULTS.map((fault) => Type.Literal(fault)),
        { description: "Misbehave, after any messages." },
      ),
    ),
  },

  compile({ fault }, { steps, target: { protocol } }) {
    if (!fault) return;
    if (!protocol.faults.includes(fault))
      throw invalid(`${protocol.name} has no fault ${fault}; ${suggest(fault, protocol.faults)}`, "/fault");
    steps.push({ tag: "fault", ending: "fault", answersUnreadable: true, play: (call) => misbehave(call, fault) });
  },
});

async function misbehave(call: Playback, fault: Fault): Promise<void> {
  call.noteFault(fault);
  if (fault === "hang") return call.channel.waitForEnd();
  if (fault !== "malformed_message") return call.channel.endWithFault(fault);
  await call.channel.send(MALFORMED_MESSAGE);
  call.end(OK);
}
