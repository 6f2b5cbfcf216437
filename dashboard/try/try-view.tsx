import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type CallKind, methodPath, type StoredMock, streamsRequests } from "../api/types.js";
import { KIND_LABELS } from "../format.js";
import { Snippets } from "../snippets/snippets.js";
import { useCell } from "../state/cell.js";
import { useLoad } from "../state/hooks.js";
import { useWorkspace } from "../state/workspace.js";
import { Button, Form } from "../ui/controls.js";
import { Loading, Notice } from "../ui/feedback.js";
import { JsonEditor, ProblemList } from "../ui/json-editor.js";
import { type CallForm, EXAMPLE_FORM, exampleForm, type FormProblem, formFromMock, planCall } from "./call-form.js";
import { TrialResult } from "./trial-result.js";

const MAX_SUGGESTIONS = 100;

export function TryView(): JSX.Element {
  const { api, trial, vocabulary } = useWorkspace();
  const chosen = useCell(trial.form);
  const [problem, setProblem] = useState<FormProblem>();
  const { value, error } = useLoad(() =>
    Promise.all([vocabulary.methods(), api.get<{ mocks: StoredMock[] }>("/mocks")]),
  );
  const declared = value?.[0] ?? [];
  const mocks = value?.[1].mocks.filter(({ method }) => methodPath(method)) ?? [];
  const kinds = new Map([...mocks, ...declared].map(({ method, kind }) => [method, kind]));
  const suggested = mocks[0]
    ? formFromMock(mocks[0])
    : declared[0] && exampleForm(declared[0].method, declared[0].kind);
  const typed = chosen ?? suggested ?? EXAMPLE_FORM;
  const path = methodPath(typed.method) ?? "";
  const knownKind = kinds.get(path);
  const isDeclared = declared.some(({ method }) => method === path);
  const details = useLoad(async () => (isDeclared ? vocabulary.details(path) : undefined), isDeclared && path).value;
  if (!value && !error) return <Loading />;

  const kind = knownKind ?? typed.kind;
  const example = details?.method === path ? details.request.example : undefined;
  const form = { ...typed, kind, ...(typed.isExample && { request: exampleForm(path, kind, example).request }) };
  const plan = planCall(form);
  const suggestions = [...kinds.keys()].filter(
    (method) => knownKind || method.toLowerCase().includes(form.method.toLowerCase()),
  );
  const problemIn = (field: FormProblem["field"]) => (problem?.field === field ? problem : undefined);

  const requestProblems = problem?.field === "request" ? [problem] : [];

  function edit(changes: Partial<CallForm>): void {
    trial.form.set({ ...typed, ...changes });
    setProblem(undefined);
  }

  return (
    <div class="page halves">
      <div class="stack">
        <section class="card">
          <header class="bar">
            <h2>From the browser</h2>
          </header>
          <Form class="stack padded" onSubmit={() => ("field" in plan ? setProblem(plan) : trial.send(plan))}>
            <div class="fields">
              <label class="field grow">
                Method
                <input
                  class="mono"
                  list="methods"
                  spellcheck={false}
                  autocomplete="off"
                  aria-invalid={problem?.field === "method"}
                  value={form.method}
                  onInput={(event) => edit({ method: event.currentTarget.value, isExample: !typed.isEdited })}
                />
              </label>
              <label class="field">
                Kind
                <select
                  value={form.kind}
                  disabled={knownKind !== undefined}
                  onChange={(event) => edit({ kind: event.currentTarget.value as CallKind })}
                >
                  {Object.entries(KIND_LABELS).map(([kind, label]) => (
                    <option key={kind} value={kind}>
                      {label}
                    </option>
                  ))}
                </select>
              </label>
            </div>
            <datalist id="methods">
              {suggestions.slice(0, MAX_SUGGESTIONS).map((method) => (
                <option key={method} value={method} />
              ))}
            </datalist>
            {problemIn("method") && <Notice tone="error">{problem?.message}</Notice>}
            <div class="field">
              {streamsRequests(form.kind) ? "Requests, as a list" : "Request"}
              <JsonEditor
                label="Request"
                text={form.request}
                subject={{ method: path, part: "request", isList: streamsRequests(kind) }}
                problems={requestProblems}
                shown={requestProblems[0]}
                onChange={(request) => edit({ request, isExample: false, isEdited: true })}
              />
              <ProblemList text={form.request} problems={requestProblems} />
            </div>
            <label class="field">
              Metadata
              <textarea
                class="mono"
                rows={2}
                placeholder="authorization: Bearer abc"
                spellcheck={false}
                aria-invalid={problem?.field === "metadata"}
                value={form.metadata}
                onInput={(event) => edit({ metadata: event.currentTarget.value })}
              />
            </label>
            {problemIn("metadata") && <Notice tone="error">{problem?.message}</Notice>}
            <div class="actions">
              <Button icon="try" look="primary">
                Send
              </Button>
              <small class="muted keys">
                <kbd>Ctrl</kbd> <kbd>Enter</kbd>
              </small>
            </div>
          </Form>
        </section>
        <TrialResult />
      </div>
      <Snippets plan={plan} isTyped={isDeclared} isListed={knownKind !== undefined} />
    </div>
  );
}
