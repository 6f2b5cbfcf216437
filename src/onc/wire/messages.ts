// The headers of calls and replies (RFC 5531, sections 8 and 9, and appendix A).
import { OK, type Status } from "../../base/status.js";
import type { Metadata } from "../../engine/protocol/metadata.js";
import { AUTH_REASONS, detailOf, type Refusal, refusal } from "../refusals.js";
import { Malformed, XdrReader, XdrWriter } from "../xdr/bytes.js";

const [CALL, REPLY] = [0, 1];
const [ACCEPTED, DENIED] = [0, 1];
const [AUTH_NONE, AUTH_SYS] = [0, 1];
const RPC_VERSION = 2;
const MAX_AUTH_BYTES = 400;
const MAX_MACHINE_BYTES = 255;
const MAX_GROUPS = 16;
/** By their numbers on the wire, after SUCCESS. */
const ACCEPTED_REFUSALS: readonly Refusal[] = [
  "PROG_UNAVAIL",
  "PROG_MISMATCH",
  "PROC_UNAVAIL",
  "GARBAGE_ARGS",
  "SYSTEM_ERR",
];
const DENIALS: readonly Refusal[] = ["RPC_MISMATCH", "AUTH_ERROR"];

/** Six numbers, and two of the longest credentials. */
export const MAX_HEADER_BYTES = 24 + 2 * (8 + MAX_AUTH_BYTES);

export interface CallHeader {
  readonly xid: number;
  readonly program: number;
  readonly version: number;
  readonly procedure: number;
  /** Its credentials. */
  readonly metadata: Metadata;
  /** As it came. The argument follows. */
  readonly bytes: Buffer;
  /** Set if the header alone refuses the call. */
  readonly problem: Status | undefined;
}

export class NotACall extends Error {}

/** Undefined if more of it is to come. Throws {@link NotACall} for what can get no reply. */
export function readCallHeader(start: Buffer, isWhole: boolean): CallHeader | undefined {
  if (start.length >= 8 && start.readUInt32BE(4) !== CALL) throw new NotACall();
  if (start.length < 24) {
    if (isWhole) throw new NotACall();
    return undefined;
  }
  const input = new XdrReader(start);
  const [xid = 0, , rpcVersion, program = 0, version = 0, procedure = 0] = Array.from({ length: 6 }, () =>
    input.uint(),
  );
  const header = (metadata: Metadata, problem?: Status): CallHeader => {
    const bytes = Buffer.from(start.subarray(0, input.position));
    return { xid, program, version, procedure, metadata, bytes, problem };
  };
  const refuseAuth = (reason: string, message: string): CallHeader =>
    header({}, refusal("AUTH_ERROR", message, { reason }));
  if (rpcVersion !== RPC_VERSION) {
    const versions = { low: RPC_VERSION, high: RPC_VERSION };
    return header({}, refusal("RPC_MISMATCH", `The call is in version ${rpcVersion} of RPC, and not 2`, versions));
  }
  const parts: { flavor: number; body: Buffer }[] = [];
  for (const [part, reason] of [
    ["credential", "AUTH_BADCRED"],
    ["verifier", "AUTH_BADVERF"],
  ] as const) {
    const [flavor, length] = input.left >= 8 ? [input.uint(), input.uint()] : [];
    if ((length ?? 0) > MAX_AUTH_BYTES)
      return refuseAuth(reason, `The ${part} has ${length} bytes, and may have ${MAX_AUTH_BYTES}`);
    if (flavor === undefined || length === undefined || Math.ceil(length / 4) * 4 > input.left)
      return isWhole ? refuseAuth(reason, `The call ends within its ${part}`) : undefined;
    parts.push({ flavor, body: input.bytes(length) });
  }
  const { flavor, body } = parts[0] as (typeof parts)[number];
  if (flavor === AUTH_NONE) return header({ flavor: "AUTH_NONE" });
  if (flavor !== AUTH_SYS)
    return refuseAuth(
      "AUTH_REJECTEDCRED",
      `The credential has the flavor ${flavor}; only AUTH_NONE and AUTH_SYS are taken`,
    );
  try {
    return header(systemCredentials(new XdrReader(body)));
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    return refuseAuth("AUTH_BADCRED", `The AUTH_SYS credential is malformed: ${error.message}`);
  }
}

function systemCredentials(input: XdrReader): Metadata {
  const stamp = String(input.uint());
  const machine = input.opaque(MAX_MACHINE_BYTES).toString();
  const [uid, gid] = [String(input.uint()), String(input.uint())];
  const gids = Array.from({ length: input.count(MAX_GROUPS, 4) }, () => String(input.uint()));
  // As with any metadata, a name that comes once has no list.
  const groups = gids.length > 1 ? gids : gids[0];
  return { flavor: "AUTH_SYS", stamp, machine, uid, gid, ...(groups !== undefined && { gids: groups }) };
}

/** For a status that is OK, or that has a refusal's name. */
export function replyHeader(xid: number, status: Status): Buffer {
  const output = new XdrWriter().uint(xid, REPLY);
  const name = status.name as Refusal;
  const { low = RPC_VERSION, high = RPC_VERSION, reason = "AUTH_BADCRED" } = detailOf(status) ?? {};
  if (DENIALS.includes(name)) output.uint(DENIED, DENIALS.indexOf(name));
  else output.uint(ACCEPTED, AUTH_NONE, 0, ACCEPTED_REFUSALS.indexOf(name) + 1);
  if (name?.endsWith("_MISMATCH")) output.uint(low, high);
  if (name === "AUTH_ERROR") output.uint(AUTH_REASONS.indexOf(reason));
  return output.finish();
}

/** Undefined for a message that is no reply to this call. Throws {@link Malformed}. */
export function readReply(message: Buffer, xid: number): { status: Status; result?: Buffer } | undefined {
  const input = new XdrReader(message);
  if (message.length < 8 || input.uint() !== xid || input.uint() !== REPLY) return undefined;
  const isDenied = input.flag();
  if (!isDenied) {
    // The verifier.
    input.uint();
    input.opaque(MAX_AUTH_BYTES);
  }
  const number = input.uint();
  if (!isDenied && number === 0) return { status: OK, result: input.rest() };
  const name = isDenied ? DENIALS[number] : ACCEPTED_REFUSALS[number - 1];
  if (!name) throw new Malformed(`${number} is no status`);
  const said = `The upstream answered ${name}`;
  if (name.endsWith("_MISMATCH")) return { status: refusal(name, said, { low: input.uint(), high: input.uint() }) };
  return {
    status: refusal(name, said, isDenied ? { reason: AUTH_REASONS[input.uint()] ?? "AUTH_FAILED" } : undefined),
  };
}
