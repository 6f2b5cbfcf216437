import type protobuf from "protobufjs";
import minimal from "protobufjs/minimal.js";
import { loadSync } from "../package-files.js";

// The parts of descriptor.proto that are read here.

export interface FieldDescriptor {
  name: string;
  number: number;
  jsonName: string;
  extendee: string;
}

export interface EnumDescriptor {
  name: string;
  value: { name: string }[];
}

export interface MessageDescriptor {
  name: string;
  field: FieldDescriptor[];
  extension: FieldDescriptor[];
  nestedType: MessageDescriptor[];
  enumType: EnumDescriptor[];
  oneofDecl: { name: string }[];
  reservedName: string[];
}

export interface MethodDescriptor {
  name: string;
  inputType: string;
  outputType: string;
  clientStreaming: boolean;
  serverStreaming: boolean;
}

export interface FileDescriptor {
  name: string;
  package: string;
  dependency: string[];
  messageType: MessageDescriptor[];
  enumType: EnumDescriptor[];
  extension: FieldDescriptor[];
  service: { name: string; method: MethodDescriptor[] }[];
}

/** A compiled `.proto` file. Clients get `bytes` exactly as the compiler made them. */
export interface ProtoFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly imports: readonly string[];
}

/** protobuf.js with its descriptor support, which a server of Struct mocks alone may never need. */
function descriptorTypes(): { FileDescriptorProto: protobuf.Type } {
  return loadSync("protobufjs/ext/descriptor.js");
}

export function loadProtobuf(): typeof protobuf {
  descriptorTypes();
  return loadSync("protobufjs");
}

export function encodeFile(descriptor: object): Uint8Array {
  return descriptorTypes().FileDescriptorProto.encode(descriptor).finish();
}

const FILE_NAME = 1;
const FILE_DEPENDENCY = 3;
const FILE_SOURCE_INFO = 9;

/** A file without its comments and positions, which are most of its size. */
export function withoutSourceInfo(bytes: Uint8Array): Uint8Array {
  return Buffer.concat(fieldsOf(bytes).flatMap(({ number, raw }) => (number === FILE_SOURCE_INFO ? [] : [raw])));
}

export function decodeFile(bytes: Uint8Array): FileDescriptor {
  return descriptorTypes().FileDescriptorProto.decode(withoutSourceInfo(bytes)) as unknown as FileDescriptor;
}

export function protoFileOf(bytes: Uint8Array): ProtoFile {
  const fields = fieldsOf(bytes);
  const texts = (wanted: number): string[] =>
    fields.filter(({ number }) => number === wanted).map(({ raw }) => Buffer.from(contentOf(raw)).toString());
  return { name: texts(FILE_NAME)[0] ?? "", bytes, imports: texts(FILE_DEPENDENCY) };
}

export function splitDescriptorSet(set: Uint8Array): ProtoFile[] {
  return fieldsOf(set)
    .filter(({ number }) => number === 1)
    .map(({ raw }) => protoFileOf(contentOf(raw)));
}

export function joinDescriptorSet(files: readonly ProtoFile[]): Uint8Array {
  return files.reduce((writer, file) => writer.uint32(10).bytes(file.bytes), minimal.Writer.create()).finish();
}

function fieldsOf(message: Uint8Array): { number: number; raw: Uint8Array }[] {
  const reader = minimal.Reader.create(message);
  const fields = [];
  while (reader.pos < reader.len) {
    const start = reader.pos;
    const tag = reader.uint32();
    reader.skipType(tag & 7);
    fields.push({ number: tag >>> 3, raw: message.subarray(start, reader.pos) });
  }
  return fields;
}

function contentOf(lengthDelimitedField: Uint8Array): Uint8Array {
  const reader = minimal.Reader.create(lengthDelimitedField);
  reader.uint32();
  return reader.bytes();
}

export const qualify = (scope: string, name: string): string => (scope ? `${scope}.${name}` : name);
