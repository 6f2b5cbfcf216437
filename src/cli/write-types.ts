import { NO_LIMITS, resolveLimits } from "../base/limits.js";
import { type CallKind, streamsRequests, streamsResponses } from "../engine/protocol/call-kind.js";
import type { Contents } from "../engine/workspaces/workspace.js";
import { planImport } from "../files/import.js";
import { type FileOptions, loadFiles } from "../files/load-files.js";
import { readMockDocument } from "../files/mock-document.js";
import { printWarnings } from "../files/warnings.js";
import { GRPC, protoSchemaOf } from "../grpc/protocol.js";
import { splitMethod } from "../schema/descriptors/method-name.js";
import type { MessageType } from "../schema/protojson/well-known.js";
import { ControlClient, workspacePath } from "../sdk/control-client.js";
import type { RemoteOptions } from "./flags.js";
import { writeOutput } from "./output.js";
import { requestType, responseType } from "./types/inferred-types.js";
import { SchemaTypes } from "./types/schema-types.js";
import { propertyName, TypeNames } from "./types/type-names.js";

export interface TypesOptions extends RemoteOptions, FileOptions {
  readonly out?: string;
}

const LIMITS = { ...NO_LIMITS, maxCompileMs: resolveLimits().maxCompileMs };

/** Writes an interface for each service, from files if any are given, and else from a workspace. */
export async function writeTypes(workspaceId: string, options: TypesOptions): Promise<void> {
  await writeOutput(typesOf(await contentsOf(workspaceId, options)), options.out);
}

async function contentsOf(workspaceId: string, options: TypesOptions): Promise<Contents> {
  if (options.mocks || options.proto || options.protoPath) {
    const { change, warnings } = await loadFiles(options, LIMITS);
    printWarnings(warnings);
    return change.rebuilt;
  }
  const control = new ControlClient(options.server, options.adminToken);
  const bundle = await readMockDocument(await control.send("GET", `${workspacePath(workspaceId)}/export`));
  return (await planImport(bundle, undefined, LIMITS)).rebuilt as Contents;
}

function typesOf({ catalog, mocks }: Contents): string {
  const schema = protoSchemaOf(catalog);
  const paths = [...new Set([...catalog.methods(), ...mocks.methods()])].filter((path) => GRPC.owns(path));
  const services = new Map(paths.map((path) => [splitMethod(path).service, [] as string[]]));
  const names = new TypeNames();
  // Services get the first choice of names.
  for (const service of services.keys()) names.of(service);
  const schemaTypes = new SchemaTypes(names);
  const inferred: string[] = [];

  function messageTypesOf(path: string): string[] {
    const declared = schema.declared(path);
    if (declared)
      return [declared.inputType, declared.outputType].map((name) =>
        schemaTypes.declare((schema.types().find(name) as MessageType).type),
      );
    const specs = Array.from(mocks.forMethod(path)?.all ?? [], ({ spec }) => spec);
    return Object.entries({ Request: requestType(specs), Response: responseType(specs) }).map(([role, type]) => {
      const name = names.of(`${path.replaceAll("/", ".")}${role}`);
      inferred.push(`export type ${name} = ${type};\n`);
      return name;
    });
  }

  for (const path of paths) {
    const { service, name } = splitMethod(path);
    const [request = "", response = ""] = messageTypesOf(path);
    services
      .get(service)
      ?.push(signature(name, catalog.codec(path).kind ?? mocks.kindOf(path) ?? "unary", request, response));
  }
  return [
    '// Written by `stubwire types`. Run it again rather than edit this file.\nimport type { CallOptions } from "stubwire";\n',
    ...Array.from(
      services,
      ([service, methods]) =>
        `/** \`workspace.client<${names.of(service)}>("${service}")\` */\nexport interface ${names.of(service)} {\n${methods.join("")}}\n`,
    ),
    ...inferred,
    ...schemaTypes.declarations,
  ].join("\n");
}

function signature(name: string, kind: CallKind, request: string, response: string): string {
  const input = streamsRequests(kind)
    ? `requests: Iterable<${request}> | AsyncIterable<${request}>`
    : `request: ${request}`;
  return `  ${propertyName(name)}(${input}, options?: CallOptions): ${streamsResponses(kind) ? "AsyncIterable" : "Promise"}<${response}>;\n`;
}
