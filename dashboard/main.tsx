import { type JSX, render } from "preact";
import { useErrorBoundary } from "preact/hooks";
import { messageOf } from "./api/client.js";
import { useRoute } from "./state/route.js";
import { Empty, Toasts } from "./ui/feedback.js";
import { Home } from "./workspace/home.js";
import { TokenDialog } from "./workspace/token-dialog.js";
import { WorkspacePage } from "./workspace/workspace-page.js";

function App(): JSX.Element {
  const route = useRoute();
  const [crash] = useErrorBoundary((error) => console.error(error));
  if (crash) {
    return (
      <Empty icon="alert" title="The dashboard broke" text={messageOf(crash)}>
        <button type="button" class="button primary" onClick={() => location.reload()}>
          Reload
        </button>
      </Empty>
    );
  }
  return (
    <>
      {route.workspaceId ? <WorkspacePage key={route.workspaceId} route={route} /> : <Home />}
      <TokenDialog />
      <Toasts />
    </>
  );
}

// A file dropped beside its target would replace the page.
for (const name of ["dragover", "drop"] as const) {
  addEventListener(name, (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
}

render(<App />, document.getElementById("app") as HTMLElement);
