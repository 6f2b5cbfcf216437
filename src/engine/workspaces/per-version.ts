import type { Workspace } from "./workspace.js";

/** Keeps what `derive` makes of a workspace, until that workspace changes or is unloaded. */
export function perVersion<T>(derive: (workspace: Workspace) => T): (workspace: Workspace) => T {
  const kept = new WeakMap<Workspace, { readonly version: number; readonly value: T }>();
  return (workspace) => {
    const { version } = workspace.record;
    const last = kept.get(workspace);
    if (last?.version === version) return last.value;
    const value = derive(workspace);
    kept.set(workspace, { version, value });
    return value;
  };
}
