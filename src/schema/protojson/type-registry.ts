import type protobuf from "protobufjs";
import { getOwn } from "../../base/json.js";
import { mapInSlices } from "../../base/scheduling.js";
import { loadProtobuf, optionImportsOf, type ProtoFile } from "../descriptors/descriptors.js";
import type { FilePool } from "../descriptors/file-pool.js";
import { listValue, mapValue, withPresence } from "./collections.js";
import type { FieldNames } from "./field-mask.js";
import { jsonKeyOf } from "./fields.js";
import { type MessageField, messageValue } from "./message.js";
import { Options } from "./options.js";
import type { ProtoValue } from "./proto-value.js";
import { fillRoot, jsonNameOf, rootOf, SAFE_PREFIX } from "./root.js";
import { enumValue, scalarDefault, scalarValue } from "./scalars.js";
import { type MessageType, wellKnownValue } from "./well-known.js";

/** Status is always in reach, so that an error's details can hold the pool's own types. */
function filesOf(pool: FilePool): ProtoFile[] {
  const own = pool.ownFiles();
  const forOptions = own.flatMap(optionImportsOf).flatMap((name) => pool.file(name) ?? []);
  return pool.withImports([...own, ...forOptions, pool.fileWithSymbol("google.rpc.Status") as ProtoFile]);
}

/** The message types of a pool's own files and their imports; others come from `parent`. */
export class TypeRegistry {
  private readonly protobuf = loadProtobuf();
  private readonly messages = new Map<protobuf.Type, MessageType>();
  private names: FieldNames | undefined;
  readonly options: Options;

  private constructor(
    readonly pool: FilePool,
    private readonly root: protobuf.Root,
    private readonly parent?: () => TypeRegistry,
  ) {
    this.options = new Options(pool, (name) => this.find(name));
  }

  static of(pool: FilePool, parent?: () => TypeRegistry): TypeRegistry {
    return new TypeRegistry(pool, rootOf(filesOf(pool)), parent);
  }

  static async inSlices(pool: FilePool, parent: () => TypeRegistry): Promise<TypeRegistry> {
    const root = new (loadProtobuf().Root)();
    await mapInSlices(fillRoot(root, filesOf(pool)), () => {});
    return new TypeRegistry(pool, root, parent);
  }

  find(fullName: string): MessageType | undefined {
    let found: protobuf.ReflectionObject | undefined = this.root;
    for (const part of fullName.replace(/^\./, "").split(".")) {
      found = getOwn((found as protobuf.Namespace | undefined)?.nested ?? {}, part);
    }
    return found instanceof this.protobuf.Type ? this.messageType(found) : this.parent?.().find(fullName);
  }

  messageType(type: protobuf.Type): MessageType {
    const known = this.messages.get(type);
    if (known) return known;
    const special = wellKnownValue(
      type,
      (name) => this.find(name),
      () => this.fieldNames(),
    );
    const message: MessageType = {
      type,
      name: type.fullName.slice(1),
      value: special
        ? { ...special, wellKnown: type.name }
        : messageValue(type, () => type.fieldsArray.map((field) => this.messageField(field))),
      isWellKnown: special !== undefined,
      encode: (wire) => type.encode(wire as object).finish(),
      decode: (bytes) => {
        const reader = this.protobuf.Reader.create(bytes);
        reader.discardUnknown = false;
        return type.decode(reader);
      },
    };
    this.messages.set(type, message);
    return message;
  }

  private fieldNames(): FieldNames {
    if (this.names) return this.names;
    const [maps, others] = [new Set<string>(), new Set<string>()];
    const scopes: protobuf.ReflectionObject[] = [this.root];
    for (const scope of scopes) {
      const { nestedArray = [], fieldsArray = [] } = scope as Partial<protobuf.Type>;
      if (scope.fullName === ".google.protobuf") continue;
      for (const nested of nestedArray) scopes.push(nested);
      for (const { map, type, protoName } of fieldsArray)
        (map || type === ".google.protobuf.Struct" ? maps : others).add(protoName);
    }
    this.names = { all: new Set([...maps, ...others]), ofMaps: new Set([...maps].filter((name) => !others.has(name))) };
    return this.names;
  }

  private messageField(field: protobuf.Field): MessageField {
    const { declaringField: extension, partOf } = field;
    const isSynthetic = field.options?.proto3_optional === true;
    return {
      name: jsonKeyOf(field),
      jsonName: extension ? jsonKeyOf(field) : jsonNameOf(field),
      wireName: field.name,
      oneof: isSynthetic ? undefined : partOf?.name.replace(SAFE_PREFIX, ""),
      required: field.required,
      value: this.fieldValue(field),
    };
  }

  private fieldValue(field: protobuf.Field): ProtoValue {
    const { Type, MapField } = this.protobuf;
    const type = field.resolvedType;
    const single = !type
      ? scalarValue(field.type)
      : type instanceof Type
        ? this.messageType(type).value
        : enumValue(type);
    if (field instanceof MapField) return mapValue(field.keyType, single);
    if (field.repeated) return listValue(single);
    if (!field.hasPresence) return single;
    if (type instanceof Type) return single;
    return { ...withPresence(single), unset: type ? single.fromWire(field.typeDefault) : scalarDefault(field) };
  }
}
