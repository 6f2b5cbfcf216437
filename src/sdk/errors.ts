import type { Metadata, Verification } from "./api.generated.js";

/** The control API refused a request, or could not be reached. */
export class ApiError extends Error {
  override readonly name = "ApiError";

  constructor(
    message: string,
    /** Such as `invalid_mock`; `unreachable` when no answer came. */
    readonly code: string,
    /** Where in the request the cause lies, as a JSON Pointer. */
    readonly pointer?: string,
  ) {
    super(pointer ? `${message} (at ${pointer})` : message);
  }
}

/** An expectation did not hold. The message lays out the calls that came nearest. */
export class VerifyError extends Error {
  override readonly name = "VerifyError";

  constructor(
    message: string,
    readonly count: number,
    readonly nearMisses: Readonly<NonNullable<Verification["near_misses"]>>,
  ) {
    super(message);
  }
}

/** A call ended with a status other than OK. */
export class CallError extends Error {
  override readonly name = "CallError";

  constructor(
    /** The status message. */
    message: string,
    readonly code: number,
    /** Such as `NOT_FOUND`. */
    readonly codeName: string,
    /** Each with its `@type`. */
    readonly details: readonly Record<string, unknown>[],
    readonly trailers: Metadata,
  ) {
    super(message);
  }
}
