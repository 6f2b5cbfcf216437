// protobuf.js drops custom options, such as `google.api.resource`. They are read here, from the descriptors' bytes.
import type protobuf from "protobufjs";
import type { JsonObject } from "../../base/json.js";
import { type ProtoFile, qualify } from "../descriptors/descriptors.js";
import type { FilePool } from "../descriptors/file-pool.js";
import { splitMethod } from "../descriptors/method-name.js";
import { contentsOf, fieldsOf, textIn } from "../descriptors/wire-fields.js";
import { UNKNOWN_FIELDS } from "./message.js";
import { SAFE_PREFIX } from "./root.js";
import type { MessageType } from "./well-known.js";

type Kind = "File" | "Message" | "Field" | "Oneof" | "Service" | "Method";

/** From descriptor.proto: the number of each kind's `options`, and of the fields that hold its parts. */
const LAYOUT: Record<Kind, { options: number; parts?: Record<number, Kind> }> = {
  File: { options: 8, parts: { 4: "Message", 6: "Service", 7: "Field" } },
  Message: { options: 7, parts: { 2: "Field", 3: "Message", 6: "Field", 8: "Oneof" } },
  Field: { options: 8 },
  Oneof: { options: 2 },
  Service: { options: 3, parts: { 2: "Method" } },
  Method: { options: 4 },
};
const NAME = 1;
const PACKAGE = 2;
const NO_OPTIONS: JsonObject = Object.freeze({});

/** One declaration. Its parts are found on first use, so that a large file costs only what is asked of it. */
class Declaration {
  options: JsonObject | undefined;
  private found: Map<string, Declaration> | undefined;

  constructor(
    readonly kind: Kind,
    readonly bytes: Uint8Array,
  ) {}

  get parts(): ReadonlyMap<string, Declaration> {
    this.found ??= new Map(
      Object.entries(LAYOUT[this.kind].parts ?? {}).flatMap(([field, kind]) =>
        contentsOf(this.bytes, Number(field)).map((bytes) => [textIn(bytes, NAME), new Declaration(kind, bytes)]),
      ),
    );
    return this.found;
  }
}

/** Options as ProtoJSON, where a custom one has a key such as `[google.api.resource]`. None gives `{}`. */
export class Options {
  private readonly files = new Map<ProtoFile, { scope: string; declaration: Declaration }>();

  constructor(
    private readonly pool: FilePool,
    private readonly findType: (name: string) => MessageType | undefined,
  ) {}

  ofFile(file: ProtoFile): JsonObject {
    return this.read(this.open(file).declaration);
  }

  ofMessage(type: protobuf.Type): JsonObject {
    return this.ofSymbol(type.fullName.slice(1));
  }

  /** Of each message that a file declares at its top level. */
  ofMessagesIn(file: ProtoFile): JsonObject[] {
    const parts = [...this.open(file).declaration.parts.values()];
    return parts.filter(({ kind }) => kind === "Message").map((message) => this.read(message));
  }

  ofField(field: protobuf.Field): JsonObject {
    const { parent, protoName } = field.declaringField ?? field;
    return this.ofSymbol(qualify(parent?.fullName.slice(1) ?? "", protoName));
  }

  ofOneof(oneof: protobuf.OneOf): JsonObject {
    return this.ofSymbol(`${oneof.parent?.fullName.slice(1)}.${oneof.name.replace(SAFE_PREFIX, "")}`);
  }

  ofMethod(path: string): JsonObject {
    const { service, name } = splitMethod(path);
    return this.ofSymbol(qualify(service, name));
  }

  private ofSymbol(symbol: string): JsonObject {
    const file = this.pool.fileWithSymbol(symbol);
    if (!file) return NO_OPTIONS;
    const { scope, declaration } = this.open(file);
    const names = (scope ? symbol.slice(scope.length + 1) : symbol).split(".");
    return this.read(names.reduce((outer: Declaration | undefined, name) => outer?.parts.get(name), declaration));
  }

  private open(file: ProtoFile): { scope: string; declaration: Declaration } {
    const opened = this.files.get(file) ?? {
      scope: textIn(file.bytes, PACKAGE),
      declaration: new Declaration("File", file.bytes),
    };
    this.files.set(file, opened);
    return opened;
  }

  private read(declaration: Declaration | undefined): JsonObject {
    if (!declaration) return NO_OPTIONS;
    declaration.options ??= this.decode(declaration);
    return declaration.options;
  }

  private decode({ kind, bytes }: Declaration): JsonObject {
    const encoded = contentsOf(bytes, LAYOUT[kind].options);
    if (encoded.length === 0) return NO_OPTIONS;
    const type = this.findType(`google.protobuf.${kind}Options`) as MessageType;
    const attempt = (wire: Uint8Array): JsonObject | undefined => {
      try {
        return type.value.fromWire(type.decode(wire)) as JsonObject;
      } catch {
        return undefined;
      }
    };
    const all = Buffer.concat(encoded);
    const whole = attempt(all);
    if (whole) return whole;
    // Unrelated files may give one number to two options of different types. That must not hide the other options.
    const [readable, unreadable]: [Uint8Array[], Uint8Array[]] = [[], []];
    for (const { raw } of fieldsOf(all)) (attempt(raw) ? readable : unreadable).push(raw);
    return { ...attempt(Buffer.concat(readable)), [UNKNOWN_FIELDS]: Buffer.concat(unreadable).toString("base64") };
  }
}
