import type protobuf from "protobufjs";
import { getOwn } from "../../engine/json.js";
import { loadProtobuf, type ProtoFile } from "../descriptors.js";
import type { FilePool } from "../file-pool.js";
import { listValue, mapValue, withPresence } from "./collections.js";
import { type MessageField, messageValue } from "./message.js";
import type { ProtoValue } from "./proto-value.js";
import { jsonNameOf, rootOf, SAFE_PREFIX } from "./root.js";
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
    this.root = rootOf(pool.withImports([...pool.ownFiles(), pool.fileWithSymbol("google.rpc.Status") as ProtoFile]));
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
