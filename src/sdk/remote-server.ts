import type { WorkspaceInfo } from "./api.generated.js";
import { type ControlClient, workspacePath } from "./control-client.js";
import { RemoteWorkspace } from "./remote-workspace.js";
import type { Stubwire, Workspace, WorkspaceSettings } from "./types.js";

/** A server in this process is reached over its sockets too, so the two cannot differ. */
export class RemoteServer implements Stubwire {
  readonly httpUrl: string;
  readonly #control: ControlClient;
  readonly #stop: (() => Promise<void>) | undefined;
  readonly #workspaces = new Set<Workspace>();

  constructor(control: ControlClient, stop?: () => Promise<void>) {
    this.httpUrl = control.url;
    this.#control = control;
    this.#stop = stop;
  }

  async createWorkspace(settings: WorkspaceSettings = {}): Promise<Workspace> {
    return this.#track(await this.#control.send("POST", "/api/v1/workspaces", settings), true);
  }

  async workspace(id: string): Promise<Workspace> {
    return this.#track(await this.#control.send("GET", workspacePath(id)), false);
  }

  async close(): Promise<void> {
    try {
      await Promise.all(Array.from(this.#workspaces, (workspace) => workspace.close()));
    } finally {
      await this.#stop?.();
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #track(view: WorkspaceInfo, isOwned: boolean): Workspace {
    const workspace: Workspace = new RemoteWorkspace(this.#control, view, isOwned, () =>
      this.#workspaces.delete(workspace),
    );
    this.#workspaces.add(workspace);
    return workspace;
  }
}
