import { printWarnings } from "../files/warnings.js";
import type { Expectation, LoggedCall, Mock, StoredMock, Verification, WorkspaceInfo } from "./api.generated.js";
import { type ControlClient, workspacePath } from "./control-client.js";
import { ApiError, VerifyError } from "./errors.js";
import { remoteCollection } from "./remote-collection.js";
import { ServiceClient, type Target } from "./service-client.js";
import type { ClientOptions, Collection, LogFilter, Workspace } from "./types.js";

export class RemoteWorkspace implements Workspace {
  readonly id: string;
  readonly grpcEndpoint: string;
  readonly oncEndpoint: string | undefined;
  readonly dashboardUrl: string;
  readonly #control: ControlClient;
  readonly #path: string;
  readonly #target: Target;
  readonly #clients: ServiceClient[] = [];
  readonly #isOwned: boolean;
  readonly #onClose: () => void;
  #closing: Promise<void> | undefined;

  constructor(control: ControlClient, view: WorkspaceInfo, isOwned: boolean, onClose: () => void) {
    this.id = view.workspace_id;
    this.grpcEndpoint = view.grpc_endpoint;
    this.oncEndpoint = view.onc_endpoint;
    this.dashboardUrl = view.dashboard_url;
    this.#control = control;
    this.#path = workspacePath(this.id);
    this.#target = { endpoint: view.grpc_endpoint, workspaceId: this.id, needsTls: view.grpc_tls === "required" };
    this.#isOwned = isOwned;
    this.#onClose = onClose;
  }

  mock(mock: Mock): Promise<StoredMock>;
  mock(mocks: readonly Mock[]): Promise<StoredMock[]>;
  async mock(given: Mock | readonly Mock[]): Promise<StoredMock | StoredMock[]> {
    const created = await this.#control.send<StoredMock | ({ mocks: StoredMock[] } & Pick<StoredMock, "warnings">)>(
      "POST",
      `${this.#path}/mocks`,
      given,
    );
    printWarnings(created.warnings ?? []);
    return "mocks" in created ? created.mocks : created;
  }

  async schema(...[source, { protoPath = [] } = {}]: Parameters<Workspace["schema"]>): Promise<void> {
    const { uploadPaths, uploadText } = await import("./upload-schema.js");
    const importFolders = [protoPath].flat();
    if (typeof source !== "object" || !("files" in source))
      await uploadPaths(this.#control, this.#path, { proto: [source].flat(), protoPath: importFolders });
    else if (importFolders.length === 0) await uploadText(this.#control, this.#path, source);
    else throw new TypeError("protoPath goes with paths, not with files given as text");
    for (const client of this.#clients) client.forgetSchema();
  }

  async requests({ limit = Number.POSITIVE_INFINITY, ...filter }: LogFilter = {}): Promise<LoggedCall[]> {
    const calls: LoggedCall[] = [];
    for await (const call of this.#control.list<LoggedCall>(`${this.#path}/requests`, "requests", {
      ...filter,
      limit: Math.min(limit, 1000),
    })) {
      if (calls.push(call) === limit) break;
    }
    return calls;
  }

  async verify(expectation: Expectation): Promise<number> {
    const result = await this.#control.send<Verification>("POST", `${this.#path}/verify`, expectation);
    if (result.ok) return result.count;
    throw new VerifyError(result.report ?? result.message ?? "", result.count, result.near_misses ?? []);
  }

  async reset(options?: { mocks?: boolean }): Promise<void> {
    await this.#control.send("POST", `${this.#path}/reset`, { mocks: options?.mocks });
  }

  data<T>(collection: string): Collection<T> {
    if (/^\.{0,2}$/.test(collection)) throw new TypeError(`${JSON.stringify(collection)} is no collection's name`);
    return remoteCollection(this.#control, `${this.#path}/data/${encodeURIComponent(collection)}`);
  }

  client<Service extends object>(service: string, options: ClientOptions = {}): Service {
    const client = new ServiceClient(this.#target, service, options);
    this.#clients.push(client);
    return client.methods as Service;
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #close(): Promise<void> {
    this.#onClose();
    await Promise.all(this.#clients.map((client) => client.close()));
    if (!this.#isOwned) return;
    await this.#control.send("DELETE", this.#path).catch((error) => {
      if (!(error instanceof ApiError && error.code === "workspace_not_found")) throw error;
    });
  }
}
