import type { Budget } from "../../base/budget.js";
import { invalid } from "../../base/errors.js";
import type { Json, JsonObject } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import type { Random } from "../../base/random.js";
import type { Status } from "../../base/status.js";
import type { CallKind } from "./call-kind.js";
import { type Emulation, type Emulator, NO_SCHEMA_TO_EMULATE } from "./emulation.js";
import type { Shape } from "./shape.js";

/** How a caller wrote its message, and so how it is answered. */
export type WireFormat = "protobuf" | "json";

/** For a request of which the bytes are only one part, as in REST. It is plain data, so a helper process can take it. */
export interface RequestParts {
  /** The field that the bytes fill, or `*` for the whole message. Without one, they are passed over. */
  readonly bodyField?: string;
  /** Set if the bytes are no JSON, but the data of a `google.api.HttpBody`. */
  readonly rawContentType?: string;
  /** A field mask that lists what the bytes set, unless `fields` has it. */
  readonly maskField?: string;
  /** Laid over the bytes, by their `.proto` names. */
  readonly fields: JsonObject;
  /** What else the caller sent, and no field takes. */
  readonly ignored: readonly string[];
  /** Why the request cannot be read, whatever its bytes. */
  readonly problem?: string;
}

export interface DecodedRequest {
  readonly json: Json;
  readonly format: WireFormat;
  /** Set by an envelope: the method whose mocks answer. */
  readonly method?: string;
  /** Pointers to the fields and enum names of a JSON request that its schema does not have. */
  readonly ignoredFields?: readonly string[];
}

/** A response, encoded once. */
export interface WrittenResponse {
  /** As the log shows it. */
  readonly text: string;
  bytes(format: WireFormat): Uint8Array;
}

/** Why a schema's rules refuse a request, or cannot judge it. */
export interface Rejection extends Pick<Status, "code" | "message"> {
  /** The error's details, and after them ever shorter forms, for when they do not fit. */
  readonly details?: Iterable<JsonObject[]>;
}

/** Undefined for a request that keeps the rules. */
export type RequestCheck = (request: Json, limits: Limits) => Rejection | undefined;

/** What the messages of one reply are made up from. */
export interface Generation {
  readonly random: Random;
  /** The message that the reply answers; of a client stream, the first. */
  readonly request: Json | undefined;
  /** For finding values that keep the schema's rules. */
  readonly budget: Budget;
}

/** Reads and writes the messages of one method. */
export interface MethodCodec {
  /** Set when the method's kind is fixed, by a schema or by its protocol. */
  readonly kind?: CallKind;
  readonly requestShape: Shape;
  readonly responseShape: Shape;
  /** Answers calls that no mock takes. */
  readonly fallback?: { readonly response: Json; readonly keep_open?: boolean };
  /** Whether each request names a method of its own. */
  readonly isEnvelope?: boolean;
  /** What a mock that gives no response answers with. */
  readonly emptyResponse: Json;
  /** Throws an error that tells the caller what to do. */
  readRequest(bytes: Uint8Array, limits: Limits, format?: WireFormat, parts?: RequestParts): DecodedRequest;
  writeResponse(json: Json, pointer: string): WrittenResponse;
  /** The two directions that a proxy adds, for methods that can be forwarded. `json` is a request that this codec has read. */
  writeRequest?(json: Json): Uint8Array;
  readResponse?(bytes: Uint8Array, limits: Limits): Json;
  /** Makes up a response, with `given` laid over it. Only a schema can. */
  readonly generate?: (generation: Generation, given?: Json) => Json;
  /** Set if the schema has rules for messages. It gives undefined if none bears on this method's requests. */
  readonly requestCheck?: () => Promise<RequestCheck | undefined>;
  /** Worked out on first use. Only a schema can. */
  emulation?(): Emulation;
}

export const emulationOf = (codec: MethodCodec): Emulation => codec.emulation?.() ?? NO_SCHEMA_TO_EMULATE;

export function emulatorOf(codec: MethodCodec): Emulator | undefined {
  const emulation = emulationOf(codec);
  return "whyNot" in emulation ? undefined : emulation;
}

/** Throws for a method that cannot be forwarded. */
export function forwarding({
  writeRequest,
  readResponse,
}: MethodCodec): Required<Pick<MethodCodec, "writeRequest" | "readResponse">> {
  if (!writeRequest || !readResponse) throw invalid("The calls of this method cannot be forwarded");
  return { writeRequest, readResponse };
}
