import { setImmediate as nextTurn } from "node:timers/promises";
import { invalid } from "../base/errors.js";
import { getOwn, type Json, type JsonObject, stringifyJson } from "../base/json.js";
import type { Room } from "../base/memory.js";
import { mapInSlices } from "../base/scheduling.js";
import type { Status } from "../base/status.js";
import { quote, suggest } from "../base/wording.js";
import { BYTES_PER_STORED_BYTE } from "../engine/protocol/catalog.js";
import type { Generation, MethodCodec } from "../engine/protocol/codec.js";
import type { Declarations, Methods, Signature } from "../engine/protocol/protocol.js";
import type { SchemaFile } from "../engine/protocol/schema.js";
import type { Shape } from "../engine/protocol/shape.js";
import { builtinPool, importableFile } from "./descriptors/builtin-files.js";
import { optionImportsOf, protoFileOf } from "./descriptors/descriptors.js";
import { type DeclaredMethod, FilePool } from "./descriptors/file-pool.js";
import { enclosingNames, splitMethod } from "./descriptors/method-name.js";
import { Emulations } from "./emulate/emulations.js";
import { generateReply } from "./generate/generate-reply.js";
import { TypeRegistry } from "./protojson/type-registry.js";
import type { MessageType } from "./protojson/well-known.js";
import { STRUCT_CODEC } from "./struct/struct-codec.js";
import { kindOf, type SchemaRules, typedCodec } from "./typed-codec.js";

export const HEALTH_SERVICE = "grpc.health.v1.Health";

const SERVING = { status: "SERVING" };
const HEALTH_FALLBACKS: Record<string, MethodCodec["fallback"]> = {
  [`/${HEALTH_SERVICE}/Check`]: { response: SERVING },
  [`/${HEALTH_SERVICE}/Watch`]: { response: SERVING, keep_open: true },
  [`/${HEALTH_SERVICE}/List`]: { response: { statuses: { "": SERVING } } },
};

/** The types of a schema up to this size are quick enough to make on first use, in one go. */
const MAX_LAZY_BYTES = 64 * 1024;

/** In memory, a message or a field takes far more than its few bytes in a file. */
const BYTES_PER_SYMBOL = 1200;
const BYTES_PER_DECODED_BYTE = 16;

let sharedBuiltinTypes: TypeRegistry | undefined;

function builtinTypes(): TypeRegistry {
  sharedBuiltinTypes ??= TypeRegistry.of(builtinPool());
  return sharedBuiltinTypes;
}

/** The protobuf types of a workspace: its uploaded files over the built-in ones, and Struct for every other method. */
export class ProtoSchema implements Methods, Declarations {
  static readonly EMPTY = new ProtoSchema([], undefined);

  readonly declarations: Declarations = this;
  readonly memoryBytes: number;
  private readonly codecs = new Map<string, MethodCodec>();
  private ownTypes: TypeRegistry | undefined;
  private emulations: Emulations | undefined;
  private rules: SchemaRules | undefined;

  static async of(files: readonly SchemaFile[], room?: Room): Promise<ProtoSchema> {
    if (files.length === 0) return ProtoSchema.EMPTY;
    const pool = await poolOf(files, room);
    const schema = new ProtoSchema(files, pool);
    if (files.reduce((sum, { descriptor }) => sum + descriptor.length, 0) > MAX_LAZY_BYTES)
      schema.ownTypes = await TypeRegistry.inSlices(pool, builtinTypes);
    if (pool.fileWithSymbol("buf.validate.field")) schema.rules = await import("./rules/schema-rules.js");
    return schema;
  }

  /** Built-in files are loaded only when needed: most servers of Struct mocks start faster without them. */
  private constructor(
    private readonly files: readonly SchemaFile[],
    private readonly uploaded: FilePool | undefined,
  ) {
    this.memoryBytes = BYTES_PER_SYMBOL * (uploaded?.symbolCount ?? 0);
  }

  /** By the paths that imports and reflection know them by, with copies counted once. */
  fileNames(): string[] {
    return [...new Set(this.files.map(({ descriptor }) => protoFileOf(descriptor).name))].sort();
  }

  get pool(): FilePool {
    return this.uploaded ?? builtinPool();
  }

  types(): TypeRegistry {
    if (!this.uploaded) return builtinTypes();
    this.ownTypes ??= TypeRegistry.of(this.uploaded, builtinTypes);
    return this.ownTypes;
  }

  services(): Iterable<string> {
    return this.uploaded?.services ?? [];
  }

  methods(): Iterable<string> {
    return this.uploaded?.methods.keys() ?? [];
  }

  declared(method: string): DeclaredMethod | undefined {
    return (
      this.uploaded?.methods.get(method) ??
      (mayBeBuiltin(method.slice(1)) ? builtinPool().methods.get(method) : undefined)
    );
  }

  codec(method: string): MethodCodec {
    const known = this.codecs.get(method);
    if (known) return known;
    const declared = this.declared(method);
    if (!declared) return STRUCT_CODEC;
    const fallback = getOwn(HEALTH_FALLBACKS, method);
    const codec: MethodCodec = {
      ...typedCodec(declared, this.types(), { path: method, fallback, rules: this.rules }),
      emulation: () => {
        this.emulations ??= new Emulations(this.pool, this.types());
        return this.emulations.of(method);
      },
    };
    this.codecs.set(method, codec);
    return codec;
  }

  /** A made-up message of one of a method's two types. */
  example(method: string, type: MessageType["type"], generation: Generation): Json {
    const subject = { path: method, types: this.types(), request: type, response: type };
    return generateReply(subject, generation, undefined, this.rules?.keeperFor);
  }

  signature(method: string): Signature {
    const declared = this.declared(method) as DeclaredMethod;
    return { kind: kindOf(declared), request: declared.inputType.slice(1), response: declared.outputType.slice(1) };
  }

  declares(method: string): boolean {
    return this.declared(method) !== undefined;
  }

  /** Adds the package to a method that has none, if just one declared service has its name. */
  qualify(method: string): string {
    const { service, name } = splitMethod(method);
    if (service.includes(".") || this.declared(method)) return method;
    const [only, other] = [...this.services()].filter((fullName) => fullName.endsWith(`.${service}`));
    return only && !other ? `/${only}/${name}` : method;
  }

  checkDeclared(method: string, pointer: string): void {
    const { service, name } = splitMethod(method);
    if (this.declared(method) || !(this.uploaded || mayBeBuiltin(service))) return;
    const siblings = [...this.methods(), ...builtinPool().methods.keys()].filter((path) =>
      path.startsWith(`/${service}/`),
    );
    if (siblings.length === 0) return;
    const names = siblings.map((path) => splitMethod(path).name);
    throw invalid(`The schema of ${service} has no method ${quote(name)}; ${suggest(name, names)}`, pointer);
  }

  /** Reflection must be able to describe the mock beside the schema. */
  checkMockable(method: string, pointer: string): void {
    const { service } = splitMethod(method);
    if (service.startsWith("grpc.reflection."))
      throw invalid(`${service} is taken by the server's reflection`, pointer);
    if (this.declared(method) || !(this.uploaded || mayBeBuiltin(service))) return;
    const { pool } = this;
    this.checkDeclared(method, pointer);
    const taken = pool.isPackage(service)
      ? service
      : [...enclosingNames(service), service].find((symbol) => pool.fileWithSymbol(symbol));
    if (taken) throw invalid(`${method} cannot be mocked: the name ${taken} is taken by a schema`, pointer);
  }

  detailShape(): Shape {
    return (this.types().find("google.protobuf.Any") as MessageType).value;
  }

  /** The details in a `grpc-status-details-bin` trailer; none if it cannot be read. */
  decodeDetails(base64: string): JsonObject[] {
    const type = this.types().find("google.rpc.Status") as MessageType;
    try {
      const { details = [] } = type.value.fromWire(type.decode(Buffer.from(base64, "base64"))) as {
        details?: JsonObject[];
      };
      return details;
    } catch {
      return [];
    }
  }

  /** An error's details as JSON text, and its `google.rpc.Status` in base64. */
  encodeDetails({ code, message }: Status, details: Json[], pointer: string): { text: string; base64: string } {
    const type = this.types().find("google.rpc.Status") as MessageType;
    const wire = type.value.toWire({ code, message, details }, pointer);
    const canonical = type.value.fromWire(wire) as JsonObject;
    return { text: stringifyJson(canonical.details ?? []), base64: Buffer.from(type.encode(wire)).toString("base64") };
  }
}

/** The files, and the built-in ones that a workspace has only when it imports them. */
async function poolOf(files: readonly SchemaFile[], room: Room | undefined): Promise<FilePool> {
  // The first use of the built-in files is slow, so it gets a turn of its own.
  await nextTurn();
  const pool = new FilePool(builtinPool());
  await nextTurn();
  const own = new Map(files.map(({ descriptor }) => protoFileOf(descriptor)).map((file) => [file.name, file]));
  for (const file of own.values()) {
    for (const name of [...file.imports, ...optionImportsOf(file)]) {
      const imported = own.has(name) || pool.file(name) ? undefined : importableFile(name);
      if (imported) own.set(name, imported);
    }
  }
  await mapInSlices(own.values(), (file) => {
    const before = pool.symbolCount;
    const whileDecoded = BYTES_PER_DECODED_BYTE * file.bytes.length;
    room?.take(whileDecoded);
    pool.add(file);
    room?.take(
      BYTES_PER_SYMBOL * (pool.symbolCount - before) + BYTES_PER_STORED_BYTE * file.bytes.length - whileDecoded,
    );
  });
  return pool;
}

function mayBeBuiltin(name: string): boolean {
  return /^(google|grpc)\b/.test(name);
}
