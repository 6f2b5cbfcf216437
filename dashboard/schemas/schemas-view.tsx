import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { messageOf } from "../api/client.js";
import type { SchemaInfo } from "../api/types.js";
import { plural } from "../format.js";
import { useAction, useLoad, useNow } from "../state/hooks.js";
import { useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { ConfirmButton } from "../ui/dialog.js";
import { Empty, Loading, Notice, toast } from "../ui/feedback.js";
import { Name } from "../ui/name.js";
import { droppedFiles, type NamedFile } from "./dropped-files.js";
import { Services } from "./services.js";

const POLL_MS = 5000;
const FILES_AT_FIRST = 30;
const MAX_WARNINGS_SHOWN = 20;

function Files({ files, onDelete }: { files: string[]; onDelete(file: string): Promise<void> }): JSX.Element {
  const [count, setCount] = useState(FILES_AT_FIRST);
  return (
    <section class="card" aria-label="Files">
      <header class="bar">
        <h2>{plural(files.length, "file")}</h2>
      </header>
      <ul class="lines">
        {files.slice(0, count).map((file) => (
          <li key={file}>
            <code class="grow">
              <Name text={file} />
            </code>
            <ConfirmButton
              icon="trash"
              action={`Delete ${file.split("/").at(-1)}`}
              question="Delete this file?"
              consequence="Its methods go back to taking and returning Struct."
              onConfirm={() => onDelete(file)}
            />
          </li>
        ))}
        {files.length > count && (
          <li>
            <Button onClick={() => setCount(count * 4)}>Show more</Button>
          </li>
        )}
      </ul>
    </section>
  );
}

export function SchemasView(): JSX.Element {
  const { api, vocabulary } = useWorkspace();
  const { value: schema, error, reload } = useLoad(() => api.get<SchemaInfo>("/schemas"), useNow(POLL_MS));
  const [refusal, setRefusal] = useState<string>();
  const [isOver, setOver] = useState(false);
  const [run, isBusy] = useAction((failure) => setRefusal(messageOf(failure)));
  const picker = useRef<HTMLInputElement>(null);

  async function upload(files: NamedFile[]): Promise<void> {
    setRefusal(files.length === 0 ? "There is no .proto file in that" : undefined);
    if (files.length === 0) return;
    const form = new FormData();
    for (const [path, file] of files) form.append("file", file, path);
    const isFolder = files.some(([path]) => path.includes("/"));
    const { warnings } = await api.send<SchemaInfo>("POST", `/schemas${isFolder ? "?partial=true" : ""}`, form);
    toast(`Uploaded ${plural(files.length, "file")}${warnings ? `, with ${plural(warnings.length, "warning")}` : ""}`);
    vocabulary.forget();
    reload();
  }

  function onPick({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const files = Array.from(input.files ?? [], (file): NamedFile => [file.name, file]);
    // So that choosing the same file again, once it is mended, counts as a change.
    input.value = "";
    run(() => upload(files));
  }

  function onDrop({ dataTransfer }: DragEvent): void {
    setOver(false);
    if (dataTransfer?.types.includes("Files")) run(() => droppedFiles(dataTransfer).then(upload));
  }

  async function remove(file: string): Promise<void> {
    setRefusal(undefined);
    await run(() => api.send("DELETE", `/schemas?file=${encodeURIComponent(file)}`));
    vocabulary.forget();
    reload();
  }

  if (!schema)
    return error ? <Empty icon="alert" title="The schemas did not load" text={messageOf(error)} /> : <Loading />;
  const unshown = (schema.warnings?.length ?? 0) - MAX_WARNINGS_SHOWN;
  const hasFiles = schema.files.length > 0;
  return (
    <section
      class={`page ${hasFiles ? "with-aside" : ""}`}
      aria-label="Schemas"
      onDragOver={() => setOver(true)}
      onDragLeave={() => setOver(false)}
      onDrop={onDrop}
    >
      <div class="stack">
        <div class={`drop ${isOver ? "over" : ""}`}>
          <Empty
            icon="upload"
            title={isBusy ? "Compiling…" : "Drop .proto files here"}
            text={
              hasFiles
                ? "A file replaces one of the same name."
                : "Or a folder, or a descriptor set. Until then, every method takes and returns Struct."
            }
          >
            <Button look={hasFiles ? undefined : "primary"} isBusy={isBusy} onClick={() => picker.current?.click()}>
              Choose files
            </Button>
          </Empty>
          <input ref={picker} type="file" multiple hidden onChange={onPick} />
        </div>
        {refusal && <Notice tone="error">{refusal}</Notice>}
        {schema.warnings?.slice(0, MAX_WARNINGS_SHOWN).map(({ message }) => (
          <Notice key={message} tone="miss">
            {message}
          </Notice>
        ))}
        {unshown > 0 && <Notice tone="miss">And {plural(unshown, "more warning")}; GET …/schemas lists all.</Notice>}
        {hasFiles && <Files files={schema.files} onDelete={remove} />}
      </div>
      {hasFiles && <Services services={schema.services} onChanged={reload} />}
    </section>
  );
}
