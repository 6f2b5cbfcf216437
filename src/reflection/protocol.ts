import type { MethodDefinition, ServiceDefinition } from "@grpc/grpc-js";
import { loadSync } from "../package-files.js";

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
  /** Written from bytes, but read as base64. */
  fileDescriptorResponse?: { fileDescriptorProto: Uint8Array[] | string[] };
  allExtensionNumbersResponse?: { baseTypeName: string; extensionNumber: number[] };
  listServicesResponse?: { service: { name: string }[] };
  errorResponse?: { errorCode: number; errorMessage: string };
}

export type ReflectionMethod = MethodDefinition<ReflectionRequest, ReflectionResponse>;

let methods: Map<string, ReflectionMethod> | undefined;

/**
 * The messages of a reflection method, from @grpc/reflection. Its handlers are not used: they re-encode
 * descriptors, which drops custom options, and they find no extensions.
 */
export function reflectionMethod(path: string): ReflectionMethod {
  if (!methods) {
    const { ReflectionService }: typeof import("@grpc/reflection") = loadSync("@grpc/reflection");
    const definitions: ReflectionMethod[] = [];
    const addService = (service: ServiceDefinition): void => void definitions.push(...Object.values(service));
    new ReflectionService({}).addToServer({ addService });
    methods = new Map(definitions.map((method) => [method.path, method]));
  }
  return methods.get(path) as ReflectionMethod;
}
