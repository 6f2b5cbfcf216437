import { invalid } from "../base/errors.js";
import type { Catalog } from "../engine/protocol/catalog.js";
import { FAULTS } from "../engine/protocol/faults.js";
import { ANY_METHOD, isWildcard, type Protocol } from "../engine/protocol/protocol.js";
import { methodPath, splitMethod } from "../schema/descriptors/method-name.js";
import { ProtoSchema } from "../schema/proto-schema.js";
import { grpcErrors } from "./errors.js";
import { ServiceNames } from "./service-names.js";

/** Protobuf over gRPC. A method is its path, `/package.Service/Method`. gRPC-Web and Connect carry the same calls. */
export const GRPC: Protocol<ProtoSchema> = {
  name: "grpc",
  owns: isPath,
  normalize: methodPath,
  methodOfMock,
  wildcardsOver: (method) => (isPath(method) ? [method.replace(/[^/]*$/, "*"), ANY_METHOD] : []),
  serviceOf,
  newMockedNames: () => new ServiceNames(),
  errors: grpcErrors(protoSchemaOf),
  faults: FAULTS,
  withoutSchema: ProtoSchema.EMPTY,
  load: ProtoSchema.of,
};

export function protoSchemaOf(catalog: Catalog): ProtoSchema {
  return catalog.methodsOf(GRPC);
}

function isPath(method: string): boolean {
  return method.startsWith("/");
}

function serviceOf(path: string): string {
  return splitMethod(path).service;
}

function methodOfMock({ method }: { method: string }, catalog: Catalog): string {
  if (isWildcard(method)) {
    return method === ANY_METHOD ? method : catalog.qualify(serviceWildcard(method));
  }
  const path = catalog.qualify(methodPath(method, "/method"));
  const service = serviceOf(path);
  for (const { name, envelope } of catalog.protocols) {
    if (envelope && serviceOf(envelope.method) === service)
      throw invalid(`Mock ${service} with "protocol": "${name}", and ${envelope.methodHint} as the method`, "/method");
  }
  return path;
}

/** Any spelling of a service's wildcard as `/pkg.Service/*`. */
function serviceWildcard(spelling: string): string {
  const withName = spelling.replace(/(?<=[/.])\*$/, "_");
  return methodPath(withName, "/method").replace(/_$/, "*");
}
