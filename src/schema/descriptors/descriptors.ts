import type protobuf from "protobufjs";
import minimal from "protobufjs/minimal.js";
import { loadSync } from "../../base/package-files.js";
import { contentsOf, fieldsOf, integersOf } from "./wire-fields.js";

// The parts of descriptor.proto that are read here.

export interface FieldDescriptor {
  name: string;
  number: number;
  type: number;
  jsonName: string;
  typeName: string;
  extendee: string;
  defaultValue: string;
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
  syntax: string;
  edition: number;
  options: { features?: unknown } | null;
  dependency: string[];
  publicDependency: number[];
  messageType: MessageDescriptor[];
  enumType: EnumDescriptor[];
  extension: FieldDescriptor[];
  service: { name: string; method: MethodDescriptor[] }[];
}

/** A compiled `.proto` file. Clients get `bytes` as the compiler made them, with every option. */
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
const FILE_PUBLIC_DEPENDENCY = 10;
const FILE_WEAK_DEPENDENCY = 11;
const FILE_OPTION_DEPENDENCY = 15;

/** A file without its comments and positions, which are most of its size. */
export function withoutSourceInfo(bytes: Uint8Array): Uint8Array {
  return Buffer.concat(fieldsOf(bytes).flatMap(({ number, raw }) => (number === FILE_SOURCE_INFO ? [] : [raw])));
}

export function decodeFile(bytes: Uint8Array): FileDescriptor {
  return descriptorTypes().FileDescriptorProto.decode(withoutSourceInfo(bytes)) as unknown as FileDescriptor;
}

const textsIn = (bytes: Uint8Array, field: number): string[] =>
  contentsOf(bytes, field).map((text) => Buffer.from(text).toString());

export function protoFileOf(bytes: Uint8Array): ProtoFile {
  return { name: textsIn(bytes, FILE_NAME)[0] ?? "", bytes, imports: textsIn(bytes, FILE_DEPENDENCY) };
}

/** Those of `import option`, which are not among its `imports`. Its options cannot be read without them. */
export const optionImportsOf = ({ bytes }: ProtoFile): string[] => textsIn(bytes, FILE_OPTION_DEPENDENCY);

/** A file under another name, and with its imports renamed. An import that `rename` has no name for is dropped. */
export function relinkFile(
  bytes: Uint8Array,
  name: string,
  rename: (imported: string) => string | undefined,
): ProtoFile {
  const renamed = protoFileOf(bytes).imports.map(rename);
  const imports = [...new Set(renamed.filter((each) => each !== undefined))];
  const writer = minimal.Writer.create();
  const write = (field: number, text: string): unknown => writer.uint32((field << 3) | 2).string(text);
  write(FILE_NAME, name);
  for (const imported of imports) write(FILE_DEPENDENCY, imported);
  const head = writer.finish();
  const rest = fieldsOf(bytes).flatMap(({ number, raw }): Uint8Array[] => {
    if (number === FILE_NAME || number === FILE_DEPENDENCY) return [];
    if (number === FILE_OPTION_DEPENDENCY) {
      const imported = rename(Buffer.from(contentsOf(raw, number)[0] as Uint8Array).toString());
      return imported === undefined
        ? []
        : [
            minimal.Writer.create()
              .uint32((number << 3) | 2)
              .string(imported)
              .finish(),
          ];
    }
    if (number !== FILE_PUBLIC_DEPENDENCY && number !== FILE_WEAK_DEPENDENCY) return [raw];
    // These two hold places in the list of imports.
    return integersOf(raw)
      .map((place) => imports.indexOf(renamed[place] as string))
      .flatMap((place) =>
        place < 0
          ? []
          : minimal.Writer.create()
              .uint32(number << 3)
              .uint32(place)
              .finish(),
      );
  });
  return { name, imports, bytes: Buffer.concat([head, ...rest]) };
}

export function splitDescriptorSet(set: Uint8Array): ProtoFile[] {
  return contentsOf(set, 1).map(protoFileOf);
}

export function joinDescriptorSet(files: readonly ProtoFile[]): Uint8Array {
  return files.reduce((writer, file) => writer.uint32(10).bytes(file.bytes), minimal.Writer.create()).finish();
}

export const qualify = (scope: string, name: string): string => (scope ? `${scope}.${name}` : name);
