import { createHash } from "node:crypto";
import { streamsRequests, streamsResponses } from "../engine/catalog.js";
import { splitMethod } from "../engine/method-name.js";
import type { Workspace } from "../engine/workspaces/workspace.js";
import { encodeFile, type MethodDescriptor, type ProtoFile } from "../schema/descriptors.js";

const STRUCT = ".google.protobuf.Struct";
const STRUCT_FILE = "google/protobuf/struct.proto";

/** A service that exists only through its mocks. */
export interface StructService {
  readonly package: string;
  readonly name: string;
  readonly methods: MethodDescriptor[];
}

/** By full name. */
export function structServicesOf({ mocks, catalog }: Workspace): Map<string, StructService> {
  const services = new Map<string, StructService>();
  for (const path of [...mocks.methods()].sort()) {
    if (catalog.codec(path).kind || catalog.whyLeftOut(path)) continue;
    const { service: fullName, name } = splitMethod(path);
    const dot = fullName.lastIndexOf(".");
    const service = services.get(fullName) ?? {
      package: fullName.slice(0, Math.max(dot, 0)),
      name: fullName.slice(dot + 1),
      methods: [],
    };
    services.set(fullName, service);
    const kind = mocks.kindOf(path) ?? "unary";
    service.methods.push({
      name,
      inputType: STRUCT,
      outputType: STRUCT,
      clientStreaming: streamsRequests(kind),
      serverStreaming: streamsResponses(kind),
    });
  }
  return services;
}

/** Clients cache files by name, so the name changes with the content. */
export function structServiceFile(fullName: string, service: StructService): ProtoFile {
  const hash = createHash("sha256").update(JSON.stringify(service)).digest("hex").slice(0, 8);
  const name = `stubwire/${fullName}-${hash}.proto`;
  const imports = [STRUCT_FILE];
  const bytes = encodeFile({
    name,
    package: service.package || undefined,
    dependency: imports,
    service: [{ name: service.name, method: service.methods }],
    syntax: "proto3",
  });
  return { name, bytes, imports };
}

/** The service whose file has this name, if it is such a name. */
export function serviceOfFileName(fileName: string): string | undefined {
  return /^stubwire\/(.+)-[\da-f]{8}\.proto$/.exec(fileName)?.[1];
}

/** `.proto` text for services that share a package. */
export function protoText(packageName: string, services: readonly StructService[]): string {
  // Inside a package such as `acme.google`, only a leading dot reaches Google's.
  const shadowed = [...packageName.split(".").slice(1), ...services.map(({ name }) => name)].includes("google");
  const struct = shadowed ? STRUCT : STRUCT.slice(1);
  const message = (streaming: boolean): string => (streaming ? `stream ${struct}` : struct);
  const rpc = ({ name, clientStreaming, serverStreaming }: MethodDescriptor): string =>
    `  rpc ${name}(${message(clientStreaming)}) returns (${message(serverStreaming)});\n`;
  return [
    'syntax = "proto3";\n',
    ...(packageName ? [`package ${packageName};\n`] : []),
    `import "${STRUCT_FILE}";\n`,
    `option go_package = "./${packageName.replaceAll(".", "/") || "mocks"}";\n`,
    ...services.map(({ name, methods }) => `service ${name} {\n${methods.map(rpc).join("")}}\n`),
  ].join("\n");
}
