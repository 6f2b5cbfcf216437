import { Type } from "@sinclair/typebox";
import { type Step, stepKind } from "./step.js";

const HOLD_STEP: Step = {
  tag: "hold",
  ending: "keep_open",
  play(call) {
    // A client that waits for the stream to open needs headers.
    call.sendHeaders();
    call.keepOpen();
  },
};

export const HOLD = stepKind({
  keys: { keep_open: Type.Optional(Type.Boolean({ description: "Hold the call open for the send route." })) },
  impliesStream: ({ keep_open }) => keep_open === true,
  compile({ keep_open }, { steps }) {
    if (keep_open) steps.push(HOLD_STEP);
  },
});
