import { serverNow } from "../api/client.js";
import type { WorkspaceInfo } from "../api/types.js";
import { readStored, writeStored } from "./storage.js";

type Recent = Pick<WorkspaceInfo, "workspace_id" | "name" | "expires_at">;

const MAX_RECENT = 6;

/** The server lists workspaces to nobody but its admin, so the browser remembers those it has opened. */
export function recentWorkspaces(): Recent[] {
  const all = readStored<Recent[]>("localStorage", "recent") ?? [];
  return all.filter(({ expires_at }) => !expires_at || Date.parse(expires_at) > serverNow());
}

const allBut = (id: string): Recent[] => recentWorkspaces().filter(({ workspace_id }) => workspace_id !== id);

export function rememberWorkspace({ workspace_id, name, expires_at }: Recent): void {
  const recent = [{ workspace_id, name, expires_at }, ...allBut(workspace_id)];
  writeStored("localStorage", "recent", recent.slice(0, MAX_RECENT));
}

export function forgetWorkspace(id: string): void {
  writeStored("localStorage", "recent", allBut(id));
}
