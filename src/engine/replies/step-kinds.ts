import type { Static } from "@sinclair/typebox";
import { Closed } from "../../base/validation.js";
import { ERROR } from "./steps/error.js";
import { FAULT } from "./steps/fault.js";
import { FORWARD } from "./steps/forward.js";
import { HOLD } from "./steps/hold.js";
import { EMPTY_RESPONSE, MESSAGES } from "./steps/messages.js";
import { METADATA } from "./steps/metadata.js";
import { REPEAT } from "./steps/repeat.js";
import type { StepKind } from "./steps/step.js";
import { WAIT } from "./steps/wait.js";

/** In the order in which their steps are played. */
export const STEP_KINDS: readonly StepKind[] = [
  FORWARD,
  WAIT,
  METADATA,
  HOLD,
  MESSAGES,
  REPEAT,
  ERROR,
  FAULT,
  EMPTY_RESPONSE,
];

/** The "then" of a mock, or one turn of its `sequence`. */
export const ReplySpec = Closed({
  ...MESSAGES.keys,
  ...REPEAT.keys,
  ...ERROR.keys,
  ...METADATA.keys,
  ...WAIT.keys,
  ...FAULT.keys,
  ...HOLD.keys,
});
export type ReplySpec = Static<typeof ReplySpec>;
