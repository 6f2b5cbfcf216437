import { type ChannelCredentials, Client, credentials, type ServiceError, type StatusObject } from "@grpc/grpc-js";
import { StubwireError } from "../base/errors.js";
import type { Json } from "../base/json.js";
import { Code, codeName } from "../base/status.js";
import {
  METADATA_SHAPE,
  type Metadata,
  STATUS_DETAILS_TRAILER,
  valuesOf,
  WORKSPACE_HEADER,
} from "../engine/protocol/metadata.js";
import { fromGrpcMetadata, toGrpcMetadata } from "../grpc/client-metadata.js";
import { asIs, type ByteStream, messagesOf, statusOf, writeAll } from "../grpc/client-stream.js";
import { ReflectionClient } from "../reflection/reflection-client.js";
import type { MethodDescriptor } from "../schema/descriptors/descriptors.js";
import { ProtoSchema } from "../schema/proto-schema.js";
import type { MessageType } from "../schema/protojson/well-known.js";
import { CallError } from "./errors.js";
import type { Target } from "./service-client.js";
import { toJson } from "./to-json.js";
import type { CallOptions, ClientOptions } from "./types.js";

const STRUCT = "google.protobuf.Struct";
/** A method that reflection does not know is called all the same, so that the server logs and explains the miss. */
const UNKNOWN_METHOD: MethodDescriptor = {
  name: "",
  inputType: STRUCT,
  outputType: STRUCT,
  clientStreaming: false,
  serverStreaming: false,
};
const DETAILS_LOOKUP_MS = 5000;

export interface StartedCall {
  readonly isStream: boolean;
  readonly responses: AsyncIterable<Json>;
}

/** Calls the methods of one service, with the types that reflection gives. */
export class ServiceConnection {
  private readonly client: Client;
  private readonly open = new Set<ByteStream>();
  private closed = false;
  private schema = ProtoSchema.EMPTY;

  constructor(
    private readonly target: Target,
    private readonly service: string,
    { tls = target.needsTls }: ClientOptions,
  ) {
    this.client = new Client(target.endpoint, credentialsFor(tls), {
      "grpc.max_receive_message_length": -1,
      "grpc.use_local_subchannel_pool": 1,
      // A DNS record could choose a load balancer that needs proto-loader, which is not installed.
      "grpc.service_config_disable_resolution": 1,
    });
  }

  forgetSchema(): void {
    this.schema = ProtoSchema.EMPTY;
  }

  close(): void {
    this.closed = true;
    for (const stream of this.open) stream.cancel();
    this.client.close();
  }

  async start(
    name: string,
    input: unknown,
    { timeoutMs = Number.POSITIVE_INFINITY, metadata = {}, signal, ...others }: CallOptions,
  ): Promise<StartedCall> {
    const [stray] = Object.keys(others);
    if (stray) throw new TypeError(`Unknown call option ${stray}; expected timeoutMs, metadata or signal`);
    if (this.closed) throw new CallError("The workspace was closed", Code.CANCELLED, codeName(Code.CANCELLED), [], {});
    const deadline = Date.now() + timeoutMs;
    const path = `/${this.service}/${name}`;
    const schema = await this.schemaWith(path, deadline);
    const method = schema.declared(path) ?? UNKNOWN_METHOD;
    const [requestType, responseType] = [method.inputType, method.outputType].map((type) =>
      schema.types().find(type),
    ) as [MessageType, MessageType];
    const encode = (message: unknown): Buffer =>
      checked(() => Buffer.from(requestType.encode(requestType.value.toWire(toJson(message), ""))));
    const requests = method.clientStreaming ? encodeEach(iterableOf(input ?? [], path), encode) : [encode(input ?? {})];
    const sent = checked(
      () => METADATA_SHAPE.literal({ [WORKSPACE_HEADER]: this.target.workspaceId, ...metadata }, "") as Metadata,
    );

    const stream: ByteStream = this.client.makeBidiStreamRequest(path, asIs, asIs, toGrpcMetadata(sent), { deadline });
    const cancel = (): void => stream.cancel();
    const status = statusOf(stream);
    this.open.add(stream);
    signal?.addEventListener("abort", cancel);
    if (signal?.aborted) cancel();
    status.then(() => {
      this.open.delete(stream);
      signal?.removeEventListener("abort", cancel);
    });
    let inputFailure: { error: unknown } | undefined;
    writeAll(stream, requests).catch((error) => {
      inputFailure = { error };
      cancel();
    });

    const toError = (failed: StatusObject): Promise<CallError> => this.toCallError(failed);
    async function* responses(): AsyncIterable<Json> {
      try {
        for await (const bytes of messagesOf(stream))
          yield responseType.value.fromWire(decodeResponse(responseType, bytes));
        const outcome = await status;
        if (inputFailure) throw inputFailure.error;
        if (outcome.code !== Code.OK) throw await toError(outcome);
      } finally {
        cancel();
      }
    }
    return { isStream: method.serverStreaming, responses: responses() };
  }

  /** A schema is kept. A Struct service changes with its mocks, and is small, so it is looked up for each call. */
  private async schemaWith(path: string, deadline: number): Promise<ProtoSchema> {
    const kept = this.schema.declared(path);
    if (kept && !kept.file.name.startsWith("stubwire/")) return this.schema;
    try {
      this.schema = await this.reflect([this.service], deadline);
      return this.schema;
    } catch (error) {
      throw "details" in (error as object) ? await this.toCallError(error as ServiceError) : error;
    }
  }

  private async reflect(symbols: readonly string[], deadline: number): Promise<ProtoSchema> {
    const reflection = new ReflectionClient(
      this.client,
      toGrpcMetadata({ [WORKSPACE_HEADER]: this.target.workspaceId }),
    );
    for (const symbol of symbols) await reflection.fetchSymbol(symbol, deadline);
    const files = Array.from(reflection.files.values(), ({ name, bytes }) => ({
      name,
      source: null,
      descriptor: bytes,
    }));
    return ProtoSchema.of(files);
  }

  private async toCallError({ code, details: message, metadata }: StatusObject): Promise<CallError> {
    const { [STATUS_DETAILS_TRAILER]: packed, ...trailers } = fromGrpcMetadata(metadata);
    const [base64] = valuesOf(packed);
    let details = base64 === undefined ? [] : this.schema.decodeDetails(base64);
    if (base64 !== undefined && details.some((detail) => "@value" in detail)) {
      const symbols = details.map((detail) => String(detail["@type"]).replace(/.*\//, ""));
      details = (await this.reflect(symbols, Date.now() + DETAILS_LOOKUP_MS).catch(() => this.schema)).decodeDetails(
        base64,
      );
    }
    return new CallError(message, code, codeName(code), details, trailers);
  }
}

function credentialsFor(tls: NonNullable<ClientOptions["tls"]>): ChannelCredentials {
  if (tls === false) return credentials.createInsecure();
  const { ca, key, cert } = tls === true ? {} : tls;
  const [caBytes, keyBytes, certBytes] = [ca, key, cert].map((pem) => (pem ? Buffer.from(pem) : null));
  return credentials.createSsl(caBytes, keyBytes, certBytes);
}

/** What the program passed is wrong, which is not the server's error. */
function checked<T>(convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    throw error instanceof StubwireError
      ? new TypeError(`${error.message}${error.pointer ? ` (at ${error.pointer})` : ""}`)
      : error;
  }
}

function decodeResponse(type: MessageType, bytes: Buffer): unknown {
  try {
    return type.decode(bytes);
  } catch {
    throw new CallError(`The response is not a valid ${type.name}`, Code.INTERNAL, codeName(Code.INTERNAL), [], {});
  }
}

function iterableOf(input: unknown, path: string): AsyncIterable<unknown> {
  if (typeof input === "object" && (Symbol.iterator in (input as object) || Symbol.asyncIterator in (input as object)))
    return input as AsyncIterable<unknown>;
  throw new TypeError(`${path} takes a stream: pass an array or an async iterable of messages`);
}

async function* encodeEach(
  messages: AsyncIterable<unknown>,
  encode: (message: unknown) => Buffer,
): AsyncIterable<Buffer> {
  for await (const message of messages) yield encode(message);
}
