import type { WireFormat, WrittenResponse } from "../../engine/protocol/codec.js";

/** A response whose forms other than protobuf are made when first asked for, and then kept. */
export class EncodedResponse implements WrittenResponse {
  private jsonBytes: Uint8Array | undefined;

  constructor(
    readonly text: string,
    private readonly protobufBytes: Uint8Array,
    /** For a message whose JSON on the wire differs from the log's. */
    private readonly toJsonText?: (protobufBytes: Uint8Array) => string,
  ) {}

  bytes(format: WireFormat): Uint8Array {
    if (format === "protobuf") return this.protobufBytes;
    this.jsonBytes ??= Buffer.from(this.toJsonText?.(this.protobufBytes) ?? this.text);
    return this.jsonBytes;
  }
}
