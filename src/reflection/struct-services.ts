import { createHash } from "node:crypto";
import { invalid } from "../base/errors.js";
import { quote, suggest } from "../base/wording.js";
import { streamsRequests, streamsResponses } from "../engine/protocol/call-kind.js";
import type { Workspace } from "../engine/workspaces/workspace.js";
import { GRPC } from "../grpc/protocol.js";
import { encodeFile, type MethodDescriptor, type ProtoFile } from "../schema/descriptors/descriptors.js";
import { splitMethod } from "../schema/descriptors/method-name.js";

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
    if (!GRPC.owns(path) || catalog.codec(path).kind || catalog.whyLeftOut(path)) continue;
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

/** `.proto` text for a workspace's Struct services: those of one package, or all. */
export function protoFilesOf(workspace: Workspace, wanted: string | undefined): string {
  const services = [...structServicesOf(workspace).values()];
  const packages = [...new Set(services.map((service) => service.package))];
  if (wanted !== undefined && !packages.includes(wanted))
    throw invalid(`No Struct service is in the package ${quote(wanted)}; ${suggest(wanted, packages)}`);
  const fileOf = (name: string): string =>
    protoText(
      name,
      services.filter((service) => service.package === name),
    );
  if (wanted !== undefined || packages.length <= 1) return fileOf(wanted ?? packages[0] ?? "");
  // A file holds one package, so several come as several files, each under the query that gives it alone.
  return packages.map((name) => `// One file: ?package=${name}\n${fileOf(name)}`).join("\n");
}

/** For services that share a package. */
function protoText(packageName: string, services: readonly StructService[]): string {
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
