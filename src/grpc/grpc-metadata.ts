import { Metadata as GrpcMetadata } from "@grpc/grpc-js";
import { isBinaryName, type Metadata, valuesOf } from "../engine/metadata.js";

/** Node's HTTP/2 throws on a second value for these names, so their values travel joined. */
const SINGLE_VALUED =
  /^(access-control-.*|age|authorization|content-.*|date|dnt|etag|expires|from|if-.*|last-modified|location|max-forwards|proxy-authorization|range|referer|retry-after|tk|upgrade-insecure-requests|user-agent|x-content-type-options)$/;

export function toGrpcMetadata(metadata: Metadata): GrpcMetadata {
  const result = new GrpcMetadata();
  for (const [name, given] of Object.entries(metadata)) {
    const values = valuesOf(given);
    if (isBinaryName(name)) for (const value of values) result.add(name, Buffer.from(value, "base64"));
    else for (const value of SINGLE_VALUED.test(name) ? [values.join(", ")] : values) result.add(name, value);
  }
  return result;
}
