// Compiled files as protobuf.js's types, with the repairs that it needs.
import type protobuf from "protobufjs";
import { messageOf } from "../../base/errors.js";
import {
  decodeFile,
  type FieldDescriptor,
  type FileDescriptor,
  loadProtobuf,
  type MessageDescriptor,
  type ProtoFile,
} from "../descriptors/descriptors.js";

/** `files` must hold all that they import. Throws for what protobuf.js cannot read. */
export function rootOf(files: readonly ProtoFile[]): protobuf.Root {
  const root = new (loadProtobuf().Root)();
  Array.from(fillRoot(root, files));
  return root;
}

/** The same, a little at a time. protobuf.js's own `Root.fromDescriptor` cannot pause. */
export function* fillRoot(root: protobuf.Root, files: readonly ProtoFile[]): Iterable<void> {
  const { Type, Enum, Field } = loadProtobuf() as unknown as Record<"Type" | "Enum" | "Field", FromDescriptor>;
  const extensionNumbers = new Set<string>();
  const types: protobuf.Type[] = [];
  for (const { bytes } of files) {
    const file = withSafeNames(decodeFile(bytes));
    dropRivalExtensions(file, extensionNumbers);
    const scope = file.package ? root.define(file.package) : root;
    // A message's options are the one public way to have features converted.
    const { options } = Type.fromDescriptor({ name: "File", options: { features: file.options?.features } });
    const context = { edition: editionOf(file), features: options?.features };
    const groups = new Set(
      file.extension.flatMap(({ type, typeName }) => (type === GROUP ? typeName.split(".").at(-1) : [])),
    );
    for (const message of file.messageType) {
      const type = Type.fromDescriptor(message, context) as protobuf.Type;
      if (groups.has(type.name)) Object.assign(type, { group: true });
      scope.add(type);
      types.push(type);
      yield;
    }
    for (const each of file.enumType) scope.add(Enum.fromDescriptor(each, context));
    for (const each of file.extension) scope.add(Field.fromDescriptor(each, context));
    yield;
  }
  // A field takes features from the types that it refers to, so those come first everywhere.
  for (const type of types) yield (type as unknown as WithFeatures)._resolveFeaturesRecursive();
  for (const type of types) yield void type.resolveAll();
  root.resolveAll();
}

interface WithFeatures {
  _resolveFeaturesRecursive(): void;
}

const GROUP = 10;
const BYTES = 12;
const EDITIONS: Record<number, string> = { 1000: "2023", 1001: "2024", 1002: "2026" };

function editionOf({ syntax, edition = 0 }: FileDescriptor): string {
  if (syntax !== "editions") return syntax === "proto3" ? "proto3" : "proto2";
  const name = EDITIONS[edition];
  if (!name) throw new Error(`Unsupported edition ${edition}`);
  return name;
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

interface FromDescriptor {
  fromDescriptor(descriptor: object, context?: object): protobuf.ReflectionObject;
}

/** protoc lets unrelated files give two custom options one number, and protobuf.js does not. The first stays. */
function dropRivalExtensions(file: FileDescriptor, taken: Set<string>): void {
  const isFirst = ({ extendee, number }: FieldDescriptor): boolean =>
    taken.size < taken.add(`${extendee} ${number}`).size;
  const scopes: {
    extension: FieldDescriptor[];
    nestedType?: MessageDescriptor[];
    messageType?: MessageDescriptor[];
  }[] = [file];
  for (const scope of scopes) {
    scope.extension = scope.extension.filter(isFirst);
    for (const message of scope.messageType ?? scope.nestedType ?? []) scopes.push(message);
  }
}

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

/** A descriptor has a default of bytes with C's escapes, where protobuf.js expects base64. */
function base64OfEscaped(escaped: string): string {
  const text = escaped.replace(/\\([0-7]{1,3}|.)/g, (_, code: string) =>
    /^[0-7]/.test(code) ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
  );
  return Buffer.from(text, "latin1").toString("base64");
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
  function repairFields(fields: FieldDescriptor[]): void {
    for (const [index, field] of fields.entries()) {
      field.jsonName = `_${index}_${field.jsonName || field.name}`;
      if (field.type === BYTES && field.defaultValue) field.defaultValue = base64OfEscaped(field.defaultValue);
    }
  }
  function renameIn(message: MessageDescriptor): void {
    repairFields([...message.field, ...message.extension]);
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
