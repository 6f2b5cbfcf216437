import { ownStatus } from "../../base/errors.js";
import { Code, type CodeName } from "../../base/status.js";
import type { Emulator } from "../../engine/protocol/emulation.js";

/** What the emulated service answers a request that it will not serve. */
export class Refusal {
  constructor(
    readonly code: CodeName,
    readonly message: string,
  ) {}
}

export const badArgument = (message: string): Refusal => new Refusal("INVALID_ARGUMENT", message);

/** Thrown while a method is studied, to say why it is not emulated. */
export class NotEmulated {
  constructor(readonly whyNot: string) {}
}

export type Handler = Emulator["run"];

export const answeringRefusals =
  (handle: Handler): Handler =>
  (call) =>
    handle(call).catch((error) => {
      if (!(error instanceof Refusal)) throw error;
      return { reply: { error: { code: error.code, message: ownStatus(Code[error.code], error.message).message } } };
    });
