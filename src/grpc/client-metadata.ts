import { Metadata as GrpcMetadata } from "@grpc/grpc-js";
import { addMetadata, isBinaryName, type Metadata, valuesOf } from "../engine/protocol/metadata.js";

export function toGrpcMetadata(metadata: Metadata): GrpcMetadata {
  const result = new GrpcMetadata();
  for (const [name, values] of Object.entries(metadata)) {
    for (const value of valuesOf(values)) result.add(name, isBinaryName(name) ? Buffer.from(value, "base64") : value);
  }
  return result;
}

export function fromGrpcMetadata(received: GrpcMetadata): Metadata {
  const metadata: Metadata = {};
  for (const [name, values] of Object.entries(received.toJSON())) {
    if (name === "content-type" || name === "grpc-accept-encoding" || name === "grpc-encoding") continue;
    for (const value of values)
      addMetadata(metadata, name, typeof value === "string" ? value : value.toString("base64"));
  }
  return metadata;
}
