import { type Json, type JsonObject, stringifyJson } from "../base/json.js";
import type { Limits } from "../base/limits.js";
import type { Status } from "../base/status.js";
import { type Metadata, STATUS_DETAILS_TRAILER, valuesOf } from "../engine/protocol/metadata.js";
import type { TypeRegistry } from "../schema/protojson/type-registry.js";
import type { MessageType } from "../schema/protojson/well-known.js";
import type { Transcoding } from "../web/wire-format.js";
import type { Dialect } from "./dialects.js";
import { ReplyJson } from "./reply-json.js";
import { asHeaderValue } from "./rest-headers.js";
import type { Route } from "./route.js";

type Reply = ReturnType<Transcoding["reply"]>;

/** By a message's bytes. A mock's fixed reply is written once, and callers who read slowly share it. */
const lastWritten = new WeakMap<Uint8Array, { route: Route; dialect: Dialect; reply: Reply }>();

/** Writes the bodies of one route's replies and errors. */
export class ReplyWriter {
  constructor(
    private readonly route: Route,
    private readonly dialect: Dialect,
    private readonly types: TypeRegistry,
    private readonly limits: Limits,
  ) {}

  message(protobuf: Uint8Array): Reply {
    const { route, dialect } = this;
    const last = lastWritten.get(protobuf);
    if (last?.route === route && last.dialect === dialect) return last.reply;
    const json = decode(route.response, protobuf);
    // What is no message comes from the fault `malformed_message`, and should reach the caller.
    if (json === undefined) return { bytes: protobuf };
    const reply = this.write(json);
    lastWritten.set(protobuf, { route, dialect, reply });
    return reply;
  }

  error(status: Status, trailers: Metadata): JsonObject {
    const [base64] = valuesOf(trailers[STATUS_DETAILS_TRAILER]);
    if (base64 === undefined) return this.dialect.error(status, []);
    const type = this.types.find("google.rpc.Status") as MessageType;
    const json = (decode(type, Buffer.from(base64, "base64")) ?? {}) as JsonObject;
    try {
      return this.dialect.error(status, this.styler().field(json, type, "details") as Json[]);
    } catch {
      // They are too large with their unset fields, and the call must still end.
      return this.dialect.error(status, json.details as Json[]);
    }
  }

  private styler(): ReplyJson {
    return new ReplyJson(this.types, this.dialect, this.limits);
  }

  private write(json: Json): Reply {
    const { response, responseField, givesRawBody, declared } = this.route;
    const stream = declared.serverStreaming ? this.dialect.stream : undefined;
    const styler = this.styler();
    const body = responseField
      ? styler.field(json as JsonObject, response, responseField)
      : styler.message(json, response);
    if (!givesRawBody) return { bytes: Buffer.from(stream ? stream.item(stringifyJson(body)) : stringifyJson(body)) };
    const { contentType = "", data = "" } = body as { contentType?: string; data?: string };
    return {
      bytes: Buffer.concat([Buffer.from(data, "base64"), Buffer.from(stream?.afterData ?? "")]),
      contentType: asHeaderValue(contentType) || "application/octet-stream",
    };
  }
}

function decode(type: MessageType, bytes: Uint8Array): Json | undefined {
  try {
    return type.value.fromWire(type.decode(bytes), "json");
  } catch {
    return undefined;
  }
}
