import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { messageOf } from "../api/client.js";
import { CallsView } from "../calls/calls-view.js";
import { RecordsView } from "../data/records-view.js";
import { MocksView } from "../mocks/mocks-view.js";
import { SchemasView } from "../schemas/schemas-view.js";
import { useShortcut } from "../state/hooks.js";
import { rememberWorkspace } from "../state/recent.js";
import { go, linkTo, type Route, VIEWS, type View } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { TryView } from "../try/try-view.js";
import { CopyButton } from "../ui/controls.js";
import { Notice } from "../ui/feedback.js";
import { Icon } from "../ui/icon.js";
import { Lifetime } from "./lifetime.js";
import { SettingsView } from "./settings-view.js";
import { Shortcuts } from "./shortcuts.js";
import { TopBar } from "./top-bar.js";

const PAGES: Record<View, { label: string; Page(props: { itemId?: string }): JSX.Element }> = {
  calls: { label: "Calls", Page: CallsView },
  mocks: { label: "Mocks", Page: MocksView },
  schemas: { label: "Schemas", Page: SchemasView },
  try: { label: "Try a call", Page: TryView },
  data: { label: "Data", Page: RecordsView },
  settings: { label: "Settings", Page: SettingsView },
};

function Tab({ view, isCurrent }: { view: View; isCurrent: boolean }): JSX.Element {
  const key = String(VIEWS.indexOf(view) + 1);
  useShortcut(key, () => go(linkTo(view)));
  return (
    <a href={linkTo(view)} aria-current={isCurrent && "page"} aria-keyshortcuts={key}>
      <Icon name={view} />
      {PAGES[view].label}
    </a>
  );
}

export function WorkspaceFrame({ route, error }: { route: Route; error: unknown }): JSX.Element {
  const { info, feed, trial } = useWorkspace();
  const { label, Page } = PAGES[route.view];
  const name = info.name ?? (info.expires_at ? "Untitled workspace" : info.workspace_id);

  useEffect(() => rememberWorkspace(info), [info.name, info.expires_at]);
  useEffect(() => {
    document.title = `${label} · ${name} · Stubwire`;
  }, [label, name]);

  useEffect(() => {
    // A browser allows six connections to a host, so six tabs that each held a stream would freeze them all.
    const followIfSeen = (): void => (document.hidden ? feed.stop() : feed.start());
    followIfSeen();
    document.addEventListener("visibilitychange", followIfSeen);
    return () => {
      document.removeEventListener("visibilitychange", followIfSeen);
      feed.stop();
      trial.cancel();
    };
  }, [feed, trial]);

  return (
    <>
      <TopBar>
        <h1 class="clip grow">{name}</h1>
        {info.expires_at && <Lifetime expiresAt={info.expires_at} />}
        <Shortcuts />
      </TopBar>
      <div class="tab-bar">
        <nav aria-label="Workspace">
          {VIEWS.map((view) => (
            <Tab key={view} view={view} isCurrent={view === route.view} />
          ))}
        </nav>
        <aside class="addresses" aria-label="Address">
          <span class="address">
            gRPC <code>{info.grpc_endpoint}</code>
            <CopyButton what="the address" text={info.grpc_endpoint} />
          </span>
          <span class="address">
            workspace-id <code class="clip short">{info.workspace_id}</code>
            <CopyButton what="the workspace id" text={info.workspace_id} />
          </span>
        </aside>
      </div>
      {error !== undefined && <Notice tone="error">{messageOf(error)}. What you see may be out of date.</Notice>}
      <main key={route.view}>
        <Page itemId={route.itemId} />
      </main>
    </>
  );
}
