import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { hasCode, messageOf } from "../api/client.js";
import type { WorkspaceInfo } from "../api/types.js";
import { useLoad } from "../state/hooks.js";
import { forgetWorkspace } from "../state/recent.js";
import type { Route } from "../state/route.js";
import { WorkspaceContext, WorkspaceState } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { Empty, Loading } from "../ui/feedback.js";
import { TopBar } from "./top-bar.js";
import { WorkspaceFrame } from "./workspace-frame.js";

/** Others may rename, extend, reset or delete the workspace, and nothing announces it. */
const POLL_MS = 5000;

function Unavailable({ id, error, retry }: { id: string; error: unknown; retry(): void }): JSX.Element {
  if (hasCode(error, "workspace_not_found")) {
    const [title, text] =
      id === "default"
        ? ["There is no default workspace", "It exists only on a server that was started with --mocks or --proto."]
        : ["This workspace is gone", "It has expired or been deleted, or the link is not complete."];
    return (
      <Empty icon="clock" title={title} text={text}>
        <a class="button primary" href="#/">
          Create a new workspace
        </a>
      </Empty>
    );
  }
  if (hasCode(error, "unauthorized")) {
    return (
      <Empty icon="key" title="This workspace is locked" text="Only the holder of the admin token may open it.">
        <Button look="primary" onClick={retry}>
          Enter the token
        </Button>
      </Empty>
    );
  }
  return (
    <Empty icon="alert" title="The workspace did not load" text={messageOf(error)}>
      <Button onClick={retry}>Try again</Button>
    </Empty>
  );
}

/** Loads a workspace, and watches that it is still there. */
export function WorkspacePage({ route }: { route: Route }): JSX.Element {
  const id = route.workspaceId;
  const [state] = useState(() => new WorkspaceState(id));
  const { value: info, error, reload } = useLoad(() => state.api.get<WorkspaceInfo>());
  const isGone = hasCode(error, "workspace_not_found");
  const isClosed = isGone || hasCode(error, "unauthorized");

  useEffect(() => {
    if (isGone) forgetWorkspace(id);
    if (isClosed) return undefined;
    const timer = setInterval(() => {
      if (document.hidden) return;
      reload();
      // A failure shows in the reload.
      state.feed.checkForReset().catch(() => {});
    }, POLL_MS);
    // The stream ends at the instant that the workspace does.
    const unlisten = state.feed.connection.listen(reload);
    return () => {
      clearInterval(timer);
      unlisten();
    };
  }, [isGone, isClosed]);

  if (!info || isClosed) {
    return (
      <>
        <TopBar>
          <h1 class="clip grow">Workspace</h1>
        </TopBar>
        <main>{error ? <Unavailable id={id} error={error} retry={reload} /> : <Loading />}</main>
      </>
    );
  }
  return (
    <WorkspaceContext.Provider value={{ ...state, info, reloadInfo: reload }}>
      <WorkspaceFrame route={route} error={error} />
    </WorkspaceContext.Provider>
  );
}
