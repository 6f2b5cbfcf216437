import type { Json, JsonObject } from "./json.js";
import type { Limits } from "./limits.js";
import type { ReplySpec } from "./mocks/reply-spec.js";
import type { Random } from "./random.js";
import type { Status } from "./status.js";

export const CALL_KINDS = ["unary", "server_stream", "client_stream", "bidi_stream"] as const;
export type CallKind = (typeof CALL_KINDS)[number];

export const streamsRequests = (kind: CallKind): boolean => kind === "client_stream" || kind === "bidi_stream";
export const streamsResponses = (kind: CallKind): boolean => kind === "server_stream" || kind === "bidi_stream";

/**
 * What conditions must know about a value's type. Its methods run when a mock is created, and throw, with the
 * pointer they were given, for what could never match.
 */
export interface Shape {
  /** What an absent value reads as: set for a field without presence. */
  readonly zero?: Json;
  /** Set when the value is known to be a single one. `other` has no order: a bool, bytes, an enum. */
  readonly scalar?: "integer" | "number" | "string" | "timestamp" | "duration" | "other";
  /** Set for an Any, whose fields depend on the type that it holds. */
  readonly isAny?: boolean;
  /** For a typed message: its fields without presence. */
  fieldsWithZero?(): readonly { name: string; shape: Shape }[];
  /** Set for metadata, whose value is one text or, when the name repeats, a list of them. */
  readonly repeats?: boolean;
  /** The field that `key` means, under the name that decoded messages give it. An Any reads its type from `siblings`. */
  field(key: string, pointer: string, siblings: JsonObject): { name: string; shape: Shape };
  element(pointer: string): Shape;
  /** A user's value in the form that decoded messages have; undefined when it means "absent". */
  literal(value: Json, pointer: string): Json | undefined;
}

/** How a caller wrote its message, and so how it is answered. */
export type WireFormat = "protobuf" | "json";

export interface Request {
  readonly json: Json;
  readonly format: WireFormat;
  /** Set by an envelope: the method whose mocks answer. */
  readonly method?: string;
  /** Pointers to the fields and enum names of a JSON request that its schema does not have. */
  readonly ignoredFields?: readonly string[];
}

/** A response, encoded once. */
export interface Response {
  /** As the log shows it. */
  readonly text: string;
  bytes(format: WireFormat): Uint8Array;
}

/** Reads and writes the messages of one method. */
export interface MethodCodec {
  /** Set when a schema declares the method. */
  readonly kind?: CallKind;
  readonly requestShape: Shape;
  readonly responseShape: Shape;
  /** Answers calls that no mock takes. */
  readonly fallback?: ReplySpec;
  /** Whether each request names a method of its own. */
  readonly isEnvelope?: boolean;
  /** What a mock that gives no response answers with. */
  readonly emptyResponse: Json;
  /** Throws an error that tells the caller what to do. */
  readRequest(bytes: Uint8Array, limits: Limits, format?: WireFormat): Request;
  writeResponse(json: Json, pointer: string): Response;
  /** The two directions that a proxy adds. `json` is a request that this codec has read. */
  writeRequest(json: Json): Uint8Array;
  readResponse(bytes: Uint8Array, limits: Limits): Json;
  /** Makes up a response, with `given` laid over it. Only a schema can. */
  readonly generate?: (random: Random, given?: Json) => Json;
}

/** An uploaded file, as it is stored. */
export interface SchemaFile {
  /** As uploaded. The path that imports know it by is in the descriptor. */
  readonly name: string;
  /** Null for a file that came in a descriptor set. */
  readonly source: string | null;
  readonly descriptor: Uint8Array;
}

/** Something that loading a schema passed over. */
export interface SchemaWarning {
  readonly message: string;
  readonly file?: string;
  /** Those that the files left out declare. */
  readonly services?: readonly string[];
}

export interface Schema {
  /** Copies of a file have the same descriptor. */
  readonly files: readonly SchemaFile[];
  readonly warnings: readonly SchemaWarning[];
}

export const NO_SCHEMA: Schema = { files: [], warnings: [] };

/** An error's details: as JSON text, and as a `google.rpc.Status`. */
export interface EncodedDetails {
  readonly text: string;
  readonly base64: string;
}

/** The types that a workspace knows. It never changes: a new schema makes a new catalog. */
export interface Catalog extends Schema {
  /** What the files take in the store. */
  readonly bytes: number;
  /** An estimate, with its types made. */
  readonly memoryBytes: number;
  /** The schema's codec for a method that has one, else Struct's. */
  codec(method: string): MethodCodec;
  /** The paths of the methods that schemas declare. */
  methods(): Iterable<string>;
  /** For a method that is not declared: why a file with its service was left out, if one was. */
  whyLeftOut(method: string): string | undefined;
  /** Adds the package to a method that has none, if just one declared service has its name. */
  qualify(method: string): string;
  /** The type of one of an error's details. */
  detailShape(): Shape;
  /** The details in a `grpc-status-details-bin` trailer; none if it cannot be read. */
  decodeDetails(base64: string): JsonObject[];
  encodeDetails(status: Status, details: Json[], pointer: string): EncodedDetails;
  /** Throws, with a suggestion, if the method's service is declared and does not have it. */
  checkDeclared(method: string, pointer: string): void;
  /** Throws if reflection could not describe a mock of this method beside the schemas. */
  checkMockable(method: string, pointer: string): void;
}
