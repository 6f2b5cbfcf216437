export const Code = {
  OK: 0,
  CANCELLED: 1,
  UNKNOWN: 2,
  INVALID_ARGUMENT: 3,
  DEADLINE_EXCEEDED: 4,
  NOT_FOUND: 5,
  ALREADY_EXISTS: 6,
  PERMISSION_DENIED: 7,
  RESOURCE_EXHAUSTED: 8,
  FAILED_PRECONDITION: 9,
  ABORTED: 10,
  OUT_OF_RANGE: 11,
  UNIMPLEMENTED: 12,
  INTERNAL: 13,
  UNAVAILABLE: 14,
  DATA_LOSS: 15,
  UNAUTHENTICATED: 16,
} as const;

export type CodeName = keyof typeof Code;

/** Indexed by code. */
export const CODE_NAMES = Object.keys(Code) as CodeName[];

/** How a call ends. */
export interface Status {
  readonly code: number;
  /** Set where the protocol has a name of its own for it. */
  readonly name?: string;
  readonly message: string;
  /** Its details as JSON text, for the log. They travel in a trailer. */
  readonly detailsText?: string;
}

export const OK: Status = { code: Code.OK, message: "" };

export function codeName(code: number): CodeName {
  return CODE_NAMES[code] ?? "UNKNOWN";
}

const fold = (name: string): string => name.toUpperCase().replaceAll("_", "").replace("CANCELED", "CANCELLED");

/** Reads a code from its number or its name: `5`, `"5"`, `NOT_FOUND`, `not_found` and Go's `NotFound`. */
export function parseCode(value: number | string): number | undefined {
  if (/^\d+$/.test(String(value))) return Number(value) < CODE_NAMES.length ? Number(value) : undefined;
  const code = CODE_NAMES.findIndex((name) => fold(name) === fold(String(value)));
  return code < 0 ? undefined : code;
}
