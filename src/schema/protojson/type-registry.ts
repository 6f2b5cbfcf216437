import type protobuf from "protobufjs";
import { getOwn } from "../../engine/json.js";
import {
  decodeFile,
  type FieldDescriptor,
  type FileDescriptor,
  loadProtobuf,
  type MessageDescriptor,
  type ProtoFile,
} from "../descriptors.js";
import type { FilePool } from "../file-pool.js";
import { listValue, mapValue, withPresence } from "./collections.js";
import { type MessageField, messageValue } from "./message.js";
import type { ProtoValue } from "./proto-value.js";
import { enumValue, scalarValue } from "./scalars.js";
import { type MessageType, wellKnownValue } from "./well-known.js";

/** The message types of a pool's own files and their imports; others come from `parent`. */
export class TypeRegistry {
  private readonly protobuf = loadProtobuf();
  private readonly root: protobuf.Root;
  private readonly messages = new Map<protobuf.Type, MessageType>();

  constructor(
    pool: FilePool,
    private readonly parent?: () => TypeRegistry,
  ) {
    // Status is always in reach, so that an error's details can hold the pool's own types.
    const file = pool
      .withImports([...pool.ownFiles(), pool.fileWithSymbol("google.rpc.Status") as ProtoFile])
      .map(({ bytes }) => withSafeNames(decodeFile(bytes)));
    this.root = (this.protobuf.Root as unknown as RootFromDescriptor).fromDescriptor({ file });
  }

  find(fullName: string): MessageType | undefined {
    let found: protobuf.ReflectionObject | undefined = this.root;
    for (const part of fullName.replace(/^\./, "").split(".")) {
      found = getOwn((found as protobuf.Namespace | undefined)?.nested ?? {}, part);
    }
    return found instanceof this.protobuf.Type ? this.messageType(found) : this.parent?.().find(fullName);
  }

  private messageType(type: protobuf.Type): MessageType {
    const known = this.messages.get(type);
    if (known) return known;
    const special = wellKnownValue(type, (name) => this.find(name));
    const message: MessageType = {
      type,
      name: type.fullName.slice(1),
      value: special ?? messageValue(type, () => type.fieldsArray.map((field) => this.messageField(field))),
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

  private messageField(field: protobuf.Field): MessageField {
    const { declaringField: extension, partOf } = field;
    const extensionName = extension && `[${extension.parent?.fullName}.${extension.protoName}]`.replace("[.", "[");
    const isSynthetic = field.options?.proto3_optional === true;
    return {
      name: extensionName ?? field.protoName,
      jsonName: extensionName ?? jsonNameOf(field),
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
    return field.hasPresence ? withPresence(single) : single;
  }
}

interface RootFromDescriptor {
  fromDescriptor(set: { file: FileDescriptor[] }): protobuf.Root;
}

const SAFE_PREFIX = /^_\d+_/;

export function jsonNameOf(field: protobuf.Field): string {
  return field.name.replace(SAFE_PREFIX, "");
}

/**
 * protobuf.js makes a property of each field's JSON name, which drops `__proto__` and trips on `constructor`.
 * A prefix makes every name harmless. Google's own types keep theirs, since the library converts some by name.
 */
function withSafeNames(file: FileDescriptor): FileDescriptor {
  function renameFields(fields: FieldDescriptor[]): void {
    for (const [index, field] of fields.entries()) field.jsonName = `_${index}_${field.jsonName || field.name}`;
  }
  function renameIn(message: MessageDescriptor): void {
    renameFields([...message.field, ...message.extension]);
    for (const oneof of message.oneofDecl)
      oneof.name = `_${message.field.length + message.extension.length}_${oneof.name}`;
    message.reservedName = [];
    message.nestedType.forEach(renameIn);
  }
  file.service = [];
  if (file.package === "google.protobuf") return file;
  for (const extension of file.extension) extension.jsonName = `_0_${extension.name}`;
  file.messageType.forEach(renameIn);
  return file;
}
