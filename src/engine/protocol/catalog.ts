import { invalid } from "../../base/errors.js";
import type { Room } from "../../base/memory.js";
import { quote } from "../../base/wording.js";
import type { MethodCodec } from "./codec.js";
import { type Declarations, isWildcard, type Methods, type Protocol } from "./protocol.js";
import { isTextOnly, NO_SCHEMA, type Schema, type SchemaFile, type SchemaWarning } from "./schema.js";

/** What a mock or a call needs to know of its method. */
export interface MethodTypes {
  readonly protocol: Protocol;
  readonly codec: MethodCodec;
  readonly catalog: Catalog;
}

/** What a schema's files take in memory, beside its types. */
export const BYTES_PER_STORED_BYTE = 2;

/** The methods that a workspace knows, of every protocol. It never changes: a new schema makes a new catalog. */
export class Catalog implements Schema {
  readonly files: readonly SchemaFile[];
  readonly warnings: readonly SchemaWarning[];
  /** What the files take in the store. */
  readonly bytes: number;
  /** An estimate. */
  readonly memoryBytes: number;
  /** For each service whose file was left out, the reason. */
  private readonly leftOut: ReadonlyMap<string, string>;
  private last: { readonly method: string; readonly codec: MethodCodec } | undefined;

  /** The first protocol is the default. */
  static withoutSchema(protocols: readonly [Protocol, ...Protocol[]]): Catalog {
    return new Catalog(protocols, NO_SCHEMA, new Map());
  }

  private constructor(
    readonly protocols: readonly [Protocol, ...Protocol[]],
    { files, warnings }: Schema,
    private readonly loaded: ReadonlyMap<Protocol, Methods>,
  ) {
    this.files = files;
    this.warnings = warnings;
    const warningBytes = warnings.length > 0 ? Buffer.byteLength(JSON.stringify(warnings)) : 0;
    this.bytes = files.reduce(
      (sum, file) => sum + file.descriptor.length + Buffer.byteLength(file.source ?? ""),
      warningBytes,
    );
    this.memoryBytes = [...loaded.values()].reduce(
      (sum, { declarations }) => sum + (declarations?.memoryBytes ?? 0),
      BYTES_PER_STORED_BYTE * this.bytes,
    );
    this.leftOut = new Map(warnings.flatMap(({ message, services = [] }) => services.map((name) => [name, message])));
  }

  /** The same protocols under another schema. Of the `earlier` warnings, it keeps those about a service that is still missing. */
  async withSchema({ files, warnings }: Schema, earlier: readonly SchemaWarning[] = [], room?: Room): Promise<Catalog> {
    const loaded = new Map<Protocol, Methods>();
    for (const protocol of this.protocols) {
      const own = files.filter((file) =>
        isTextOnly(file) ? protocol.textFiles?.names.test(file.name) : !protocol.textFiles,
      );
      if (protocol.load && own.length > 0) loaded.set(protocol, await protocol.load(own, room));
    }
    const declared = new Set([...loaded.values()].flatMap(({ declarations }) => [...(declarations?.services() ?? [])]));
    const messages = new Set(warnings.map(({ message }) => message));
    const stillTrue = earlier.filter(
      ({ message, services = [] }) =>
        services.some((service) => !declared.has(service)) && !messages.has(message) && messages.add(message),
    );
    return new Catalog(this.protocols, { files, warnings: [...stillTrue, ...warnings] }, loaded);
  }

  /** By a mock's `protocol`. */
  protocolNamed(name: string | undefined, pointer: string): Protocol {
    const protocol = name === undefined ? this.protocols[0] : this.protocols.find((each) => each.name === name);
    if (protocol) return protocol;
    const names = this.protocols.map((each) => quote(each.name)).join(" or ");
    throw invalid(`protocol must be ${names}, but is ${quote(name)}`, pointer);
  }

  protocolOf(method: string): Protocol {
    for (const protocol of this.protocols) if (protocol.owns(method)) return protocol;
    return this.protocols[0];
  }

  methodsOf<M extends Methods>(protocol: Protocol<M>): M {
    return (this.loaded.get(protocol) as M | undefined) ?? protocol.withoutSchema;
  }

  codec(method: string): MethodCodec {
    // A call asks many times, and mostly for what the call before it did.
    if (this.last?.method !== method) this.last = { method, codec: this.findCodec(method) };
    return this.last.codec;
  }

  private findCodec(method: string): MethodCodec {
    for (const { envelope } of this.protocols) if (envelope?.method === method) return envelope.codec;
    return this.methodsOf(this.protocolOf(method)).codec(method);
  }

  typesOf(method: string): MethodTypes {
    return { protocol: this.protocolOf(method), codec: this.codec(method), catalog: this };
  }

  /** As users know them, with copies counted once. */
  fileNames(): string[] {
    return [...this.loaded.values()].flatMap(({ declarations }) => declarations?.fileNames() ?? []).sort();
  }

  /** Those that the workspace's own schema declares. */
  *methods(): Iterable<string> {
    for (const { declarations } of this.loaded.values()) yield* declarations?.methods() ?? [];
  }

  declares(method: string): boolean {
    return this.declarationsFor(method)?.declares(method) ?? false;
  }

  /** A method that a user asks about, in its protocol's one spelling. */
  normalize(spelling: string, pointer: string): string {
    return this.protocolOf(spelling).normalize?.(spelling, pointer) ?? spelling;
  }

  qualify(method: string): string {
    return this.declarationsFor(method)?.qualify(method) ?? method;
  }

  /** How the log and the mocks spell a method that a user asks about. */
  resolve(spelling: string, pointer: string): string {
    return this.qualify(this.normalize(spelling, pointer));
  }

  checkDeclared(method: string, pointer: string): void {
    this.declarationsFor(method)?.checkDeclared(method, pointer);
  }

  checkMockable(method: string, pointer: string): void {
    const declarations = this.declarationsFor(method);
    if (isWildcard(method)) declarations?.checkWildcard?.(method, pointer);
    else declarations?.checkMockable(method, pointer);
  }

  /** For a method that is not declared: why a file with its service was left out, if one was. */
  whyLeftOut(method: string): string | undefined {
    if (this.leftOut.size === 0 || this.declares(method)) return undefined;
    const service = this.protocolOf(method).serviceOf?.(method);
    return service && this.whyServiceLeftOut(service);
  }

  whyServiceLeftOut(service: string): string | undefined {
    const warning = this.leftOut.get(service);
    return warning && `A file that declares ${service} was left out of the schema. ${warning}`;
  }

  private declarationsFor(method: string): Declarations | undefined {
    return this.methodsOf(this.protocolOf(method)).declarations;
  }
}
