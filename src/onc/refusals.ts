// The ways in which ONC RPC refuses a call (RFC 5531, section 9), as the engine's statuses.
import { invalid } from "../base/errors.js";
import type { JsonObject } from "../base/json.js";
import { Code, type Status } from "../base/status.js";
import { quote, suggest } from "../base/wording.js";
import type { ErrorFormat } from "../engine/protocol/protocol.js";
import { ANY_SHAPE } from "../engine/protocol/shape.js";

const CODES = {
  PROG_UNAVAIL: Code.UNIMPLEMENTED,
  PROG_MISMATCH: Code.UNIMPLEMENTED,
  PROC_UNAVAIL: Code.UNIMPLEMENTED,
  GARBAGE_ARGS: Code.INVALID_ARGUMENT,
  SYSTEM_ERR: Code.INTERNAL,
  RPC_MISMATCH: Code.UNIMPLEMENTED,
  AUTH_ERROR: Code.UNAUTHENTICATED,
} as const;

export type Refusal = keyof typeof CODES;

/** By their numbers on the wire. */
export const AUTH_REASONS: readonly string[] = [
  "AUTH_OK",
  "AUTH_BADCRED",
  "AUTH_REJECTEDCRED",
  "AUTH_BADVERF",
  "AUTH_REJECTEDVERF",
  "AUTH_TOOWEAK",
  "AUTH_INVALIDRESP",
  "AUTH_FAILED",
];

/** A mismatch gives the versions that there are, and AUTH_ERROR its reason. */
export interface Detail {
  readonly low?: number;
  readonly high?: number;
  readonly reason?: string;
}

export function refusal(name: Refusal, message: string, detail?: Detail): Status {
  return { code: CODES[name], name, message, detailsText: detail && JSON.stringify([detail]) };
}

export const detailOf = ({ detailsText }: Status): Detail | undefined => JSON.parse(detailsText ?? "[]")[0];

/** The refusal that stands for one of the engine's own statuses. */
export function refusalFor({ code }: Status): Refusal {
  if (code === Code.UNIMPLEMENTED) return "PROC_UNAVAIL";
  return code === Code.INVALID_ARGUMENT ? "GARBAGE_ARGS" : "SYSTEM_ERR";
}

const REASONS = AUTH_REASONS.slice(1);
const isVersion = (value: unknown): boolean => value === Number(value) >>> 0;

function checkedDetail(name: Refusal, details: readonly JsonObject[]): Detail | undefined {
  const [detail] = details;
  if (!detail) return undefined;
  const keys = details.length === 1 ? Object.keys(detail).sort().join() : "";
  const isMismatch = name.endsWith("_MISMATCH");
  if (isMismatch && keys === "high,low" && isVersion(detail.low) && isVersion(detail.high)) return detail;
  if (name === "AUTH_ERROR" && keys === "reason" && REASONS.includes(detail.reason as string)) return detail;
  const wanted =
    name === "AUTH_ERROR" ? `[{"reason": …}], with one of ${REASONS.join(", ")}` : '[{"low": 1, "high": 2}]';
  const problem =
    isMismatch || name === "AUTH_ERROR" ? `The details of ${name} are ${wanted}` : `${name} has no details`;
  throw invalid(problem, "/error/details");
}

export const ONC_ERRORS: ErrorFormat = {
  anyCode: "PROG_MISMATCH",
  detailShape: () => ANY_SHAPE,

  compile({ code, message = "", details = [] }) {
    const given = String(code).toUpperCase();
    const isReason = REASONS.includes(given) && details.length === 0;
    const name = (isReason ? "AUTH_ERROR" : given) as Refusal;
    if (!Object.hasOwn(CODES, name)) {
      const hint = suggest(given, [...Object.keys(CODES), ...REASONS]);
      throw invalid(`code must be one of ONC RPC's refusals, but is ${quote(code)}; ${hint}`, "/error/code");
    }
    // The message is for the log alone: the protocol has no place for it.
    const detail = isReason ? { reason: given } : checkedDetail(name, details);
    return { status: refusal(name, message, detail), messageBytes: Buffer.byteLength(message) };
  },

  toSpec(status) {
    if (!status.name) throw invalid("The upstream gave no answer to record");
    const detail = detailOf(status);
    return { code: status.name, details: detail && [detail as JsonObject] };
  },
};
