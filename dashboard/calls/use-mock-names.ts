import { useState } from "preact/hooks";
import type { Api } from "../api/client.js";
import type { StoredMock } from "../api/types.js";

/** Gives what to call a mock. There may be 100,000, so each is read when it is first shown. */
export function useMockNames(api: Api): (id: string) => string {
  const [names] = useState(() => new Map<string, string>());
  const [, redraw] = useState({});
  return (id) => {
    if (!names.has(id)) {
      names.set(id, id.slice(0, "mock-123456".length));
      // One that has been deleted goes by its id.
      api.get<StoredMock>(`/mocks/${id}`).then(
        ({ name }) => name && redraw([names.set(id, name)]),
        () => {},
      );
    }
    return names.get(id) as string;
  };
}
