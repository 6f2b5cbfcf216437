import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../state/hooks.js";
import { forgetWorkspace } from "../state/recent.js";
import { go } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { Button, CopyButton, Form } from "../ui/controls.js";
import { ConfirmButton } from "../ui/dialog.js";
import { toast } from "../ui/feedback.js";
import { Name } from "../ui/name.js";
import { ImportForm } from "./import-form.js";

const TLS_NOTES = { off: "plaintext", optional: "plaintext or TLS", required: "TLS only" };
const RESET_EFFECT = "Empties the log and the data, zeroes hit counts and puts scenarios back at start. Mocks stay.";
const DELETE_EFFECT = "Its mocks, schemas and log go for good, and its open calls end.";

function Setting(props: { title: string; text: ComponentChildren; children: ComponentChildren }): JSX.Element {
  return (
    <li>
      <div class="grow">
        <b>{props.title}</b>
        <p class="muted">{props.text}</p>
      </div>
      {props.children}
    </li>
  );
}

function Address({ title, what, text }: { title: string; what: string; text: string }): JSX.Element {
  return (
    <Setting
      title={title}
      text={
        <code>
          <Name text={text} />
        </code>
      }
    >
      <CopyButton what={what} text={text} />
    </Setting>
  );
}

export function SettingsView(): JSX.Element {
  const { api, feed, info, reloadInfo } = useWorkspace();
  const [name, setName] = useState(info.name ?? "");
  const [run] = useAction();

  async function rename(): Promise<void> {
    await api.send("PATCH", "", { name: name.trim() || null });
    reloadInfo();
    toast("Renamed");
  }

  async function download(): Promise<void> {
    const href = URL.createObjectURL(await (await api.open("GET", "/export")).blob());
    Object.assign(document.createElement("a"), { href, download: "stubwire-mocks.json" }).click();
    URL.revokeObjectURL(href);
  }

  async function reset(): Promise<void> {
    await api.send("POST", "/reset");
    feed.start();
    toast("Workspace reset");
  }

  async function remove(): Promise<void> {
    await api.send("DELETE");
    forgetWorkspace(info.workspace_id);
    toast("Workspace deleted");
    go("#/");
  }

  return (
    <div class="page column">
      <Form class="card fields padded" onSubmit={() => run(rename)}>
        <label class="field grow">
          Name
          <input value={name} onInput={(event) => setName(event.currentTarget.value)} />
        </label>
        <Button>Rename</Button>
      </Form>
      <ul class="card lines">
        <Address
          title={`gRPC address, ${TLS_NOTES[info.grpc_tls]}`}
          what="the gRPC address"
          text={info.grpc_endpoint}
        />
        {info.onc_endpoint && (
          <Address title="ONC RPC address, with its portmapper" what="the ONC RPC address" text={info.onc_endpoint} />
        )}
        <Address
          title={info.dedicated_port ? "Id, which this port does not need" : "Id, to send as workspace-id metadata"}
          what="the id"
          text={info.workspace_id}
        />
        <Address title="Link, which gives full control to whoever has it" what="the link" text={info.dashboard_url} />
      </ul>
      <ul class="card lines">
        <Setting title="Export" text="Mocks, schemas and data as one file, to import or to serve.">
          <Button onClick={() => run(download)}>Download</Button>
        </Setting>
        <ImportForm />
        <Setting title="Reset" text={RESET_EFFECT}>
          <ConfirmButton action="Reset" question="Reset this workspace?" consequence={RESET_EFFECT} onConfirm={reset} />
        </Setting>
        {info.expires_at && (
          <Setting title="Delete" text={DELETE_EFFECT}>
            <ConfirmButton
              action="Delete"
              question="Delete this workspace?"
              consequence={DELETE_EFFECT}
              onConfirm={remove}
            />
          </Setting>
        )}
      </ul>
    </div>
  );
}
