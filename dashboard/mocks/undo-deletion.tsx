import type { JSX } from "preact";
import type { StoredMock } from "../api/types.js";
import { useCell } from "../state/cell.js";
import { useAction } from "../state/hooks.js";
import { go, linkTo } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";

/** Offers back the mocks that this page has deleted, the last first. */
export function UndoDeletion({ onRestored }: { onRestored(): void }): JSX.Element | null {
  const { api, deletedMocks } = useWorkspace();
  const last = useCell(deletedMocks).at(-1);
  const [run, isBusy] = useAction();
  if (!last) return null;
  async function undo(): Promise<void> {
    const { mock_id } = await api.send<StoredMock>("POST", "/mocks", last);
    deletedMocks.set(deletedMocks.value.filter((mock) => mock !== last));
    onRestored();
    go(linkTo("mocks", mock_id));
  }
  return (
    <div class="strip">
      <span class="clip grow" role="status">
        Deleted {last.name ?? last.method}
      </span>
      <Button isBusy={isBusy} onClick={() => run(undo)}>
        Undo
      </Button>
      <Button icon="close" look="quiet" label="Dismiss" onClick={() => deletedMocks.set([])} />
    </div>
  );
}
