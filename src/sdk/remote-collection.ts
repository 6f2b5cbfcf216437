import type { ControlClient } from "./control-client.js";
import { ApiError } from "./errors.js";
import type { Collection } from "./types.js";

function undefinedIfAbsent(error: unknown): undefined {
  if (!(error instanceof ApiError && error.code === "not_found")) throw error;
}

export function remoteCollection<T>(control: ControlClient, path: string): Collection<T> {
  function pathOf(key: string | number | bigint): string {
    // A URL with such a last part means the collection, or all data.
    if (/^\.{0,2}$/.test(String(key))) throw new TypeError(`A URL cannot name the key ${JSON.stringify(key)}`);
    return `${path}/${encodeURIComponent(String(key))}`;
  }
  return {
    get: async (key) => control.send<T>("GET", pathOf(key)).catch(undefinedIfAbsent),
    put: async (key, record) => void (await control.send("PUT", pathOf(key), record)),
    delete: async (key) => control.send<void>("DELETE", pathOf(key)).catch(undefinedIfAbsent),
    clear: () => control.send("DELETE", path),
    async all() {
      const records = new Map<string, T>();
      for await (const { key, value } of control.list<{ key: string; value: T }>(path, "records"))
        records.set(key, value);
      return records;
    },
  };
}
