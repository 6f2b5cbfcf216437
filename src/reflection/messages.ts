import { readFileSync } from "node:fs";
import type protobuf from "protobufjs";
import { packageFile } from "../base/package-files.js";
import { loadProtobuf } from "../schema/descriptors/descriptors.js";

/** The newer first. */
export const REFLECTION_SERVICES = ["grpc.reflection.v1.ServerReflection", "grpc.reflection.v1alpha.ServerReflection"];

export interface ReflectionRequest {
  host?: string;
  fileByFilename?: string;
  fileContainingSymbol?: string;
  fileContainingExtension?: { containingType?: string; extensionNumber?: number };
  allExtensionNumbersOfType?: string;
  listServices?: string;
}

export interface ReflectionResponse {
  originalRequest?: ReflectionRequest;
  fileDescriptorResponse?: { fileDescriptorProto: Uint8Array[] };
  allExtensionNumbersResponse?: { baseTypeName: string; extensionNumber: number[] };
  listServicesResponse?: { service: { name: string }[] };
  errorResponse?: { errorCode: number; errorMessage: string };
}

export interface ReflectionCodec {
  readonly request: MessageCodec<ReflectionRequest>;
  readonly response: MessageCodec<ReflectionResponse>;
}

interface MessageCodec<Message> {
  encode(message: Message): Buffer;
  decode(bytes: Uint8Array): Message;
}

let codec: ReflectionCodec | undefined;

/** Both versions of the service have the same messages. */
export function reflectionCodec(): ReflectionCodec {
  if (!codec) {
    const { root } = loadProtobuf().parse(readFileSync(packageFile("dist/reflection.proto"), "utf8"));
    codec = {
      request: codecOf(root.lookupType("ServerReflectionRequest")),
      response: codecOf(root.lookupType("ServerReflectionResponse")),
    };
  }
  return codec;
}

function codecOf<Message extends object>(type: protobuf.Type): MessageCodec<Message> {
  return {
    encode: (message) => type.encode(message).finish() as Buffer,
    decode: (bytes) => type.toObject(type.decode(bytes), { defaults: true }) as Message,
  };
}
