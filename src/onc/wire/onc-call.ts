import { ownStatus } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import { Code, type Status } from "../../base/status.js";
import type { Call, CallListener } from "../../engine/protocol/call.js";
import type { Metadata } from "../../engine/protocol/metadata.js";
import type { UpstreamCall, UpstreamSpec } from "../../engine/protocol/upstream.js";
import { refusalFor } from "../refusals.js";
import { VOID } from "../xdr/objects.js";
import { PORTMAPPER } from "../xdr/program.js";
import { type CallHeader, replyHeader } from "./messages.js";
import { type Here, portmapperAnswer } from "./portmapper.js";
import type { Served } from "./served.js";
import { OncUpstreamCall } from "./upstream-call.js";

/** With its header, a reply must fit one datagram. */
const MAX_UDP_RESULT_BYTES = 65_507 - 24;

/** The way back to a caller. Each call ends with one of its two functions, unless it is cancelled. */
export interface Caller {
  readonly transport: "tcp" | "udp";
  readonly here: Here;
  reply(parts: readonly Uint8Array[]): void;
  hangUp(): void;
}

/** One ONC RPC call as the engine's {@link Call}. It begins with its header, while its argument may be on its way. */
export class OncCall implements Call {
  readonly method: string;
  readonly transport: string;
  readonly metadata: Metadata;
  readonly authority = "";
  readonly timeoutMs = undefined;
  readonly ownResponse: Call["ownResponse"];
  /** Set for a call that no mock may answer. */
  private readonly refusal: Status | undefined;
  private listener: CallListener | undefined;
  private argument: Buffer | undefined;
  private reads = 0;
  private result: Uint8Array | undefined;

  constructor(
    private readonly header: CallHeader,
    readonly portOwner: string,
    private readonly served: Served,
    private readonly caller: Caller,
    private readonly limits: Limits,
  ) {
    const parts = served.methods.partsOf(`${header.program}/${header.version}/${header.procedure}`);
    const { declared } = parts[2];
    this.method = parts.map(({ text }) => text).join("/");
    this.transport = `onc-${caller.transport}`;
    this.metadata = header.metadata;
    this.refusal = header.problem ?? served.refusalOf(header);
    if (header.procedure === 0 && (declared?.types?.result ?? VOID) === VOID) this.ownResponse = () => ({});
    else if (header.program === PORTMAPPER && declared)
      this.ownResponse = (request): Json => ({
        value: portmapperAnswer(declared.name, request, served, caller.here, caller.transport),
      });
  }

  /** More of the argument has come. */
  noteIncoming(bytes: number): void {
    this.listener?.onIncoming(bytes);
  }

  takeArgument(bytes: Buffer): void {
    this.argument = bytes;
    this.noteIncoming(bytes.length);
    if (this.reads === 1) this.deliver();
  }

  refuse(status: Status, messageBytes?: number): void {
    this.listener?.onBroken(status, messageBytes);
  }

  cancel(): void {
    this.listener?.onCancel();
  }

  start(listener: CallListener): void {
    this.listener = listener;
  }

  /** A call that is refused first hands over its argument, so that the log has it. */
  read(): void {
    if (++this.reads === 1) this.deliver();
    else if (this.refusal) this.refuse(this.refusal);
    else this.listener?.onHalfClose();
  }

  sendHeaders(): void {}

  send(message: Uint8Array): boolean {
    this.result = message;
    return true;
  }

  refine(status: Status): Status {
    if (this.refusal) return this.refusal;
    if (status.name === "PROG_MISMATCH" && !status.detailsText)
      return { ...status, detailsText: JSON.stringify([this.served.rangeOf(this.header)]) };
    if (status.code !== Code.OK) return status.name ? status : { ...status, name: refusalFor(status) };
    const length = this.result?.length ?? 0;
    if (this.caller.transport === "tcp" || length <= MAX_UDP_RESULT_BYTES) return status;
    return this.refine(ownStatus(Code.RESOURCE_EXHAUSTED, `The result has ${length} bytes, too many for UDP; use TCP`));
  }

  end(status: Status): void {
    const header = replyHeader(this.header.xid, status);
    this.caller.reply(status.code === Code.OK && this.result ? [header, this.result] : [header]);
  }

  endWithFault(): void {
    this.caller.hangUp();
  }

  dial({ upstream }: UpstreamSpec): UpstreamCall {
    return new OncUpstreamCall(upstream, this.header, this.caller, this.limits);
  }

  private deliver(): void {
    const { argument } = this;
    this.argument = undefined;
    if (argument) this.listener?.onMessage(argument);
  }
}
