import type { Catalog } from "../engine/protocol/catalog.js";
import { isTextOnly } from "../engine/protocol/schema.js";
import { perVersion } from "../engine/workspaces/per-version.js";
import type { Workspace } from "../engine/workspaces/workspace.js";
import { protoSchemaOf } from "../grpc/protocol.js";
import { type ProtoFile, protoFileOf } from "../schema/descriptors/descriptors.js";
import { FilePool } from "../schema/descriptors/file-pool.js";
import { splitMethod } from "../schema/descriptors/method-name.js";
import { HEALTH_SERVICE } from "../schema/proto-schema.js";
import { REFLECTION_SERVICES } from "./messages.js";
import { type StructService, serviceOfFileName, structServiceFile, structServicesOf } from "./struct-services.js";

/** All that reflection can say about one version of a workspace. */
export class WorkspaceDescriptors {
  readonly pool: FilePool;
  readonly structServices: Map<string, StructService>;
  private readonly declaredServices: string[];
  private readonly catalog: Catalog;

  static readonly of = perVersion((workspace) => new WorkspaceDescriptors(workspace));

  private constructor(workspace: Workspace) {
    const { catalog, mocks } = workspace;
    this.catalog = catalog;
    this.pool = protoSchemaOf(catalog).pool;
    this.declaredServices = [...protoSchemaOf(catalog).services()];
    for (const { envelope } of new Set(Array.from(mocks.methods(), (method) => catalog.protocolOf(method)))) {
      if (!envelope?.descriptor) continue;
      const { service } = splitMethod(envelope.method);
      if (this.pool.fileWithSymbol(service)) continue;
      this.pool = new FilePool(this.pool);
      this.pool.add(protoFileOf(envelope.descriptor()));
      this.declaredServices.push(service);
    }
    // Built-in services, such as google.longrunning.Operations, are listed once they have a mock.
    for (const method of mocks.methods())
      if (protoSchemaOf(catalog).declares(method)) this.declaredServices.push(splitMethod(method).service);
    this.structServices = structServicesOf(workspace);
  }

  services(): string[] {
    return [
      ...new Set([...this.declaredServices, ...this.structServices.keys(), HEALTH_SERVICE, ...REFLECTION_SERVICES]),
    ];
  }

  /** Leaves out built-in files that the schema does not import: some are in editions that clients cannot load. */
  extensionNumbers(type: string): number[] {
    const { pool } = protoSchemaOf(this.catalog);
    const inUse = new Set(
      pool.withImports(this.catalog.files.some((file) => !isTextOnly(file)) ? pool.ownFiles() : []),
    );
    return [...this.pool.extensionsOf(type)].flatMap(([number, file]) => (inUse.has(file) ? number : []));
  }

  file(name: string): ProtoFile | undefined {
    const generated = this.structFile(serviceOfFileName(name) ?? "");
    return generated?.name === name ? generated : this.pool.file(name);
  }

  fileWithSymbol(symbol: string): ProtoFile | undefined {
    const dot = symbol.lastIndexOf(".");
    const owner = symbol.slice(0, dot);
    const isMethod = this.structServices.get(owner)?.methods.some(({ name }) => name === symbol.slice(dot + 1));
    return this.structFile(isMethod ? owner : symbol) ?? this.pool.fileWithSymbol(symbol);
  }

  /** Why a service, or a method of one, cannot be described, if its file was left out. */
  whyLeftOut(symbol: string): string | undefined {
    const { catalog } = this;
    return catalog.whyServiceLeftOut(symbol) ?? catalog.whyServiceLeftOut(symbol.replace(/\.\w*$/, ""));
  }

  private structFile(serviceName: string): ProtoFile | undefined {
    const service = this.structServices.get(serviceName);
    return service && structServiceFile(serviceName, service);
  }
}
