// Compiled files as protobuf.js's types, with the repairs that it needs.
import type protobuf from "protobufjs";
import { messageOf } from "../../engine/errors.js";
import {
  decodeFile,
  type FieldDescriptor,
  type FileDescriptor,
  loadProtobuf,
  type MessageDescriptor,
  type ProtoFile,
} from "../descriptors.js";

/** `files` must hold all that they import. Throws for what protobuf.js cannot read. */
export function rootOf(files: readonly ProtoFile[]): protobuf.Root {
  const file = files.map(({ bytes }) => withSafeNames(decodeFile(bytes)));
  dropRivalExtensions(file);
  return (loadProtobuf().Root as unknown as RootFromDescriptor).fromDescriptor({ file });
}

/** Files that protobuf.js cannot read, each with the reason; none if it reads all. `files` has each after its imports. */
export function findUnreadable(files: readonly ProtoFile[]): Map<string, string> {
  function problemWithFirst(count: number): string | undefined {
    try {
      return void rootOf(files.slice(0, count));
    } catch (error) {
      return messageOf(error);
    }
  }
  let reason = problemWithFirst(files.length);
  if (reason === undefined) return new Map();
  const tooNew = files.filter(({ bytes }) => hasUnknownEdition(decodeFile(bytes)));
  if (tooNew.length > 0) return new Map(tooNew.map(({ name }) => [name, "its edition is too new"]));
  let good = 0;
  let bad = files.length;
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    const problem = problemWithFirst(middle);
    if (problem === undefined) good = middle;
    else bad = middle;
    reason = problem ?? reason;
  }
  return new Map([[(files[bad - 1] as ProtoFile).name, reason]]);
}

const hasUnknownEdition = ({ syntax, edition }: FileDescriptor): boolean => syntax === "editions" && !edition;

interface RootFromDescriptor {
  fromDescriptor(set: { file: FileDescriptor[] }): protobuf.Root;
}

/** protoc lets unrelated files give two custom options one number, and protobuf.js does not. The first stays. */
function dropRivalExtensions(files: readonly FileDescriptor[]): void {
  const taken = new Set<string>();
  const isFirst = ({ extendee, number }: FieldDescriptor): boolean =>
    taken.size < taken.add(`${extendee} ${number}`).size;
  const scopes: {
    extension: FieldDescriptor[];
    nestedType?: MessageDescriptor[];
    messageType?: MessageDescriptor[];
  }[] = [...files];
  for (const scope of scopes) {
    scope.extension = scope.extension.filter(isFirst);
    for (const message of scope.messageType ?? scope.nestedType ?? []) scopes.push(message);
  }
}

export const SAFE_PREFIX = /^_\d+_/;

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
