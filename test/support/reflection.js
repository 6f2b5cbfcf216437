import descriptor from "protobufjs/ext/descriptor.js";
import { codecOf, loadProto } from "./grpc.js";

const root = loadProto("node_modules/@grpc/reflection/build/proto/grpc/reflection/v1/reflection.proto");

export const REFLECTION = codecOf(
  root.lookupType("ServerReflectionRequest"),
  root.lookupType("ServerReflectionResponse"),
);
export const reflectionPath = (version = "v1") => `/grpc.reflection.${version}.ServerReflection/ServerReflectionInfo`;

/** Sends requests on one reflection stream, and half-closes it. */
export function reflect(client, requests, version) {
  return client.stream(reflectionPath(version), requests, { codec: REFLECTION });
}

export async function listServices(client, version) {
  const { response } = await reflect(client, [{ listServices: "*" }], version);
  return response.listServicesResponse.service.map(({ name }) => name).filter((name) => !name.startsWith("grpc."));
}

export function filesIn(response) {
  return response.fileDescriptorResponse.fileDescriptorProto.map((base64) =>
    descriptor.FileDescriptorProto.decode(Buffer.from(base64, "base64")),
  );
}
