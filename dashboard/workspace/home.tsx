import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Api, messageOf, serverNow } from "../api/client.js";
import type { WorkspaceInfo } from "../api/types.js";
import { formatTimeLeft } from "../format.js";
import { useAction } from "../state/hooks.js";
import { recentWorkspaces } from "../state/recent.js";
import { go } from "../state/route.js";
import { Button, Choice, Form } from "../ui/controls.js";
import { Notice } from "../ui/feedback.js";
import { LIFETIMES } from "./lifetime.js";
import { TopBar } from "./top-bar.js";

function CreateForm(): JSX.Element {
  const [name, setName] = useState("");
  const [hours, setHours] = useState(24);
  const [hasOwnPort, setOwnPort] = useState(false);
  const [refusal, setRefusal] = useState<string>();
  const [run, isBusy] = useAction((error) => setRefusal(messageOf(error)));
  async function create(): Promise<void> {
    const settings = { name: name.trim() || undefined, ttl_hours: hours, dedicated_port: hasOwnPort };
    go(`#/${(await new Api().send<WorkspaceInfo>("POST", "", settings)).workspace_id}`);
  }
  return (
    <Form class="card stack padded" onSubmit={() => run(create)}>
      <label class="field">
        Name
        <input placeholder="Checkout tests" value={name} onInput={(event) => setName(event.currentTarget.value)} />
      </label>
      <div class="field">
        Keep it for
        <Choice label="Lifetime" value={hours} options={LIFETIMES} onChange={setHours} />
      </div>
      <label class="check">
        <input type="checkbox" checked={hasOwnPort} onChange={(event) => setOwnPort(event.currentTarget.checked)} />
        <span>
          Give it a port of its own <small class="muted">Clients then need no workspace-id header.</small>
        </span>
      </label>
      {refusal && <Notice tone="error">{refusal}</Notice>}
      <Button look="primary" isBusy={isBusy}>
        Create workspace
      </Button>
    </Form>
  );
}

function OpenForm(): JSX.Element {
  const [text, setText] = useState("");
  const [isWrong, setWrong] = useState(false);
  function open(): void {
    const id = /\b(ws-[a-z0-9]+|default)\b/.exec(text)?.[0];
    setWrong(!id);
    if (id) go(`#/${id}`);
  }
  return (
    <Form class="stack" onSubmit={open}>
      <div class="fields">
        <label class="field grow">
          Or open one by its id
          <input
            class="mono"
            placeholder="ws-… or default"
            autocomplete="off"
            aria-invalid={isWrong}
            value={text}
            onInput={(event) => setText(event.currentTarget.value)}
          />
        </label>
        <Button>Open</Button>
      </div>
      {isWrong && <Notice tone="error">An id begins with ws-, or is the word default.</Notice>}
    </Form>
  );
}

export function Home(): JSX.Element {
  const recent = recentWorkspaces();
  useEffect(() => {
    document.title = "Stubwire";
  }, []);
  return (
    <>
      <TopBar />
      <main class="home">
        <div class="stack">
          <h1>Mock any gRPC service</h1>
          <p class="lead">
            A workspace holds your mocks and shows each call as it happens. It needs no account, and no .proto files.
          </p>
          <CreateForm />
          <OpenForm />
          {recent.length > 0 && (
            <nav class="field" aria-label="Recent workspaces">
              Opened in this browser
              <div class="card recent">
                {recent.map(({ workspace_id: id, name, expires_at }) => (
                  <a key={id} href={`#/${id}`}>
                    <b class="clip">{name ?? id}</b>
                    {expires_at && <small>{formatTimeLeft(Date.parse(expires_at) - serverNow())} left</small>}
                  </a>
                ))}
              </div>
            </nav>
          )}
        </div>
      </main>
    </>
  );
}
