import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { CODE_NAMES } from "../../src/base/status.js";
import { messageOf, pointerOf } from "../api/client.js";
import { type LoggedCall, streamsResponses } from "../api/types.js";
import { type Problem, prettyJson, problemAt, syntaxProblem } from "../json.js";
import { useAction } from "../state/hooks.js";
import { useWorkspace } from "../state/workspace.js";
import { Button, Form } from "../ui/controls.js";
import { Dialog } from "../ui/dialog.js";
import { JsonEditor, ProblemList } from "../ui/json-editor.js";
import { Section } from "../ui/panel.js";
import { responsesOf } from "./call-row.js";

interface ErrorDialogProps {
  onSend(error: { code: string; message: string }): void;
  onClose(): void;
}

function ErrorDialog({ onSend, onClose }: ErrorDialogProps): JSX.Element {
  const [code, setCode] = useState("UNAVAILABLE");
  const [message, setMessage] = useState("");
  function submit(): void {
    onClose();
    onSend({ code, message });
  }
  return (
    <Dialog title="End the call with an error" action="Send error" onSubmit={submit} onClose={onClose}>
      <label class="field">
        Code
        <select value={code} onChange={(event) => setCode(event.currentTarget.value)}>
          {CODE_NAMES.slice(1).map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </label>
      <label class="field">
        Message
        <input value={message} onInput={(event) => setMessage(event.currentTarget.value)} />
      </label>
    </Dialog>
  );
}

/** Speaks for the server in a call that is still open. */
export function SendForm({ call }: { call: LoggedCall }): JSX.Element {
  const { api } = useWorkspace();
  const [text, setText] = useState(() => prettyJson(responsesOf(call).at(-1) ?? {}));
  const [problem, setProblem] = useState<Problem>();
  const problems = problem ? [problem] : [];
  const [isFailing, setFailing] = useState(false);
  const [run, isBusy] = useAction((error) => {
    const [, pointer = ""] = /^\/response(.*)/.exec(pointerOf(error)) ?? [];
    setProblem(problemAt(text, pointer, messageOf(error)));
  });
  const send = (body: string | object) => run(() => api.send("POST", `/requests/${call.request_id}/send`, body));

  function sendMessage(): void {
    const mistake = syntaxProblem(text);
    setProblem(mistake);
    if (!mistake) send(`{"response":${text}}`);
  }

  function edit(next: string): void {
    setText(next);
    setProblem(undefined);
  }

  return (
    <Section title="Send into this call">
      <Form class="stack" onSubmit={sendMessage}>
        <JsonEditor
          label="Message to send"
          text={text}
          subject={{ method: call.method, part: "response" }}
          problems={problems}
          shown={problem}
          onChange={edit}
        />
        <ProblemList text={text} problems={problems} />
        <div class="actions">
          <Button look="primary" isBusy={isBusy}>
            Send message
          </Button>
          {streamsResponses(call.kind) && <Button onClick={() => send({ end: true })}>End with OK</Button>}
          <Button onClick={() => setFailing(true)}>End with an error</Button>
        </div>
      </Form>
      {isFailing && <ErrorDialog onSend={(error) => send({ error })} onClose={() => setFailing(false)} />}
    </Section>
  );
}
