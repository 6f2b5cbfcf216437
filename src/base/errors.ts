import { Code, type Status } from "./status.js";
import { warningWithin } from "./warn.js";
import { shorten } from "./wording.js";

/** Each kind of refusal, with its HTTP status and its gRPC code. */
const ERROR_CODES = {
  invalid_body: [400, Code.INVALID_ARGUMENT],
  invalid_request: [400, Code.INVALID_ARGUMENT],
  invalid_mock: [400, Code.INVALID_ARGUMENT],
  invalid_schema: [400, Code.INVALID_ARGUMENT],
  invalid_file: [400, Code.INVALID_ARGUMENT],
  wrong_message_count: [400, Code.UNIMPLEMENTED],
  unauthorized: [401, Code.UNAUTHENTICATED],
  forbidden: [403, Code.PERMISSION_DENIED],
  not_found: [404, Code.NOT_FOUND],
  workspace_not_found: [404, Code.FAILED_PRECONDITION],
  too_slow: [408, Code.DEADLINE_EXCEEDED],
  conflict: [409, Code.ABORTED],
  changed: [412, Code.ABORTED],
  too_large: [413, Code.RESOURCE_EXHAUSTED],
  unsupported_media_type: [415, Code.INVALID_ARGUMENT],
  limit_exceeded: [429, Code.RESOURCE_EXHAUSTED],
  internal: [500, Code.INTERNAL],
  reply_failed: [500, Code.INTERNAL],
  cannot_start: [500, Code.INTERNAL],
  loop: [508, Code.FAILED_PRECONDITION],
  upstream_failed: [502, Code.UNAVAILABLE],
  unavailable: [503, Code.UNAVAILABLE],
} as const;

export type ErrorCode = keyof typeof ERROR_CODES;

// Clients limit trailers to about 8 KiB, and percent-encoding can make a character nine bytes.
const MAX_STATUS_MESSAGE_LENGTH = 600;

/** A refusal whose message is meant for the user. Anything else that is thrown is a bug. */
export class StubwireError extends Error {
  override readonly name = "StubwireError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    /** Where in the user's document the cause lies, as a JSON Pointer. */
    readonly pointer?: string,
  ) {
    super(message);
  }

  get httpStatus(): number {
    return ERROR_CODES[this.code][0];
  }

  /** As the control API gives it. */
  toBodyText(): string {
    const { code, message, pointer } = this;
    return JSON.stringify({ error: { code, message, pointer } });
  }

  get status(): Status {
    return ownStatus(ERROR_CODES[this.code][1], this.message);
  }
}

/** A status in the server's own words, kept short enough for any client. */
export function ownStatus(code: number, message: string): Status {
  return { code, message: shorten(message, MAX_STATUS_MESSAGE_LENGTH).toWellFormed() };
}

export function invalid(message: string, pointer?: string): StubwireError {
  return new StubwireError("invalid_request", message, pointer);
}

/** Runs a check of one part of a document, and reports its warnings, and what it refuses under `code`, at that part's place. */
export function checkPart<T>(code: ErrorCode, pointer: string, check: () => T): T {
  try {
    return warningWithin(pointer, check);
  } catch (error) {
    if (!(error instanceof StubwireError)) throw error;
    const recoded = error.code === "invalid_request" ? code : error.code;
    throw new StubwireError(recoded, error.message, pointer + (error.pointer ?? ""));
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Receives errors that no user can be told about: bugs, and failures of background work. */
export type ErrorReporter = (error: unknown, doing: string) => void;

/** What to tell the user about anything that was thrown. */
export function toRefusal(error: unknown, report: ErrorReporter, doing: string): StubwireError {
  if (error instanceof StubwireError) return error;
  report(error, doing);
  return new StubwireError("internal", "Stubwire failed unexpectedly; the server's log has the cause");
}
