// The seam for protocols. The engine knows a method only as a name. Its statuses, metadata and faults are gRPC's, and
// other protocols map theirs onto them.

import { type Static, Type } from "@sinclair/typebox";
import type { Json } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import type { Room } from "../../base/memory.js";
import type { Status } from "../../base/status.js";
import { AnyObject, Closed } from "../../base/validation.js";
import type { CallKind } from "./call-kind.js";
import type { Catalog } from "./catalog.js";
import type { MethodCodec } from "./codec.js";
import type { Fault } from "./faults.js";
import type { Metadata } from "./metadata.js";
import type { Schema, SchemaFile, TextFile } from "./schema.js";
import type { Shape } from "./shape.js";
import type { UpstreamSpec } from "./upstream.js";

/** A way of naming, encoding and failing calls. Leave out what a protocol does not have. */
export interface Protocol<M extends Methods = Methods> {
  /** A mock's `protocol`. */
  readonly name: string;
  /** Whether a method's name is one of this protocol's. The default protocol gets the names that no other owns. */
  owns(method: string): boolean;
  /** The one spelling of a method that a user asks about. Throws if it is none. */
  normalize?(spelling: string, pointer: string): string;
  /** The name under which a new mock is stored, which it must own. Throws if the protocol cannot have such a mock. */
  methodOfMock(mock: { readonly method: string; readonly proxy?: UpstreamSpec }, catalog: Catalog): string;
  /** The wildcards that cover a method. */
  wildcardsOver?(method: string): string[];
  serviceOf?(method: string): string;
  /** For a protocol in which some names cannot be mocked side by side. */
  newMockedNames?(): MockedNames;
  /** For a protocol whose arguments travel without names: applies a mock's `args`. Throws if they are unfit. */
  nameArguments?(names: readonly string[]): NamedArguments;
  readonly envelope?: Envelope;
  readonly errors: ErrorFormat;
  /** Those that its transport can carry out. */
  readonly faults: readonly Fault[];
  /** Set if its replies cannot have headers or trailers. */
  readonly lacksReplyMetadata?: boolean;
  /** For a protocol whose schemas are not protobuf's. */
  readonly textFiles?: {
    readonly names: RegExp;
    /** Gives those to store. Throws for a fault, with its file and line. */
    check(files: readonly TextFile[]): Promise<Schema>;
  };
  /** Its methods in a workspace that has no schema. */
  readonly withoutSchema: M;
  /** Its methods under those of a workspace's schema files that are its own. */
  load?(files: readonly SchemaFile[], room?: Room): Promise<M>;
}

/** One protocol's methods under one schema. */
export interface Methods {
  /** Every name that the protocol owns has one, declared or not. */
  codec(method: string): MethodCodec;
  readonly declarations?: Declarations;
}

/** What a schema says of methods and services. */
export interface Declarations {
  /** An estimate, with its types made. */
  readonly memoryBytes: number;
  /** As users know them. */
  fileNames(): readonly string[];
  methods(): Iterable<string>;
  services(): Iterable<string>;
  /** Built-in methods count too. */
  declares(method: string): boolean;
  /** For a method that it declares. */
  signature(method: string): Signature;
  /** Completes a name that leaves something out, such as its package, if it can mean just one method. */
  qualify(method: string): string;
  /** Throws, with a suggestion, if the method's service is declared and does not have it. */
  checkDeclared(method: string, pointer: string): void;
  /** Throws if a mock of this method cannot stand beside the schema. */
  checkMockable(method: string, pointer: string): void;
  checkWildcard?(wildcard: string, pointer: string): void;
}

/** A method's kind, and the names of its types. */
export interface Signature {
  readonly kind: CallKind;
  readonly request: string;
  readonly response: string;
}

/** The names that a workspace's mocks take up. */
export interface MockedNames {
  add(method: string): void;
  remove(method: string): void;
  /** Throws if the method clashes with one that was added. */
  checkFree(method: string, pointer: string): void;
}

export interface NamedArguments {
  readonly shape: Shape;
  /** The request as the mock's conditions and templates see it. */
  apply(request: Json): Json;
}

/** The one gRPC method that carries all of a protocol's calls. Each request names the method that is meant. */
export interface Envelope {
  readonly method: string;
  readonly codec: MethodCodec;
  /** Completes "Mock it with … as the method". */
  readonly methodHint: string;
  /** Its service as a FileDescriptorProto, for reflection. */
  descriptor?(): Uint8Array;
}

export const ErrorSpec = Closed({
  code: Type.Union([Type.Integer(), Type.String()], { description: "1 to 16, or a name such as NOT_FOUND." }),
  message: Type.Optional(Type.String()),
  details: Type.Optional(Type.Array(AnyObject('A message with its "@type". The google.rpc types are built in.'))),
});
export type ErrorSpec = Static<typeof ErrorSpec>;

/** How a protocol's calls fail. */
export interface ErrorFormat {
  /** Checks a mock's `error`. The pointers of what it throws begin with `/error`. */
  compile(spec: ErrorSpec, catalog: Catalog, limits: Limits): CompiledError;
  /** The reverse: what a mock's `error` would be for a call that ended so. */
  toSpec(status: Status, trailers: Metadata, catalog: Catalog): ErrorSpec;
  /** The type of one of an error's details. */
  detailShape(catalog: Catalog): Shape;
  /** Any code that `compile` takes. It stands in for a computed one while a template is checked. */
  readonly anyCode: string;
}

export interface CompiledError {
  readonly status: Status;
  /** Those that carry its details. */
  readonly trailers?: Metadata;
  /** What its message takes on the wire. */
  readonly messageBytes: number;
}

/** The wildcard for every method. A protocol's narrower ones end with it. */
export const ANY_METHOD = "*";

export const isWildcard = (method: string): boolean => method.endsWith(ANY_METHOD);
