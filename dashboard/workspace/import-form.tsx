import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { ForeignFormat } from "../../src/convert/formats.js";
import { messageOf, pointerOf } from "../api/client.js";
import { plural } from "../format.js";
import { useAction } from "../state/hooks.js";
import { useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { Notice, type Tone } from "../ui/feedback.js";

const FORMATS: Record<"" | ForeignFormat, string> = {
  "": "Stubwire",
  gripmock: "GripMock 3",
  "gripmock-v1": "GripMock 1",
  wiremock: "WireMock",
};
const MAX_WARNINGS_SHOWN = 20;

interface Imported {
  mocks: unknown[];
  warnings?: { message: string; pointer?: string }[];
}

const located = (message: string, pointer?: string): string => (pointer ? `${message} (at ${pointer})` : message);

/** Adds each file to the workspace, and says how each went. */
export function ImportForm(): JSX.Element {
  const { api, vocabulary } = useWorkspace();
  const [format, setFormat] = useState("");
  const [notes, setNotes] = useState<readonly (readonly [Tone, string])[]>([]);
  const [run, isBusy] = useAction();
  const picker = useRef<HTMLInputElement>(null);

  async function notesOn(file: File): Promise<(readonly [Tone, string])[]> {
    const headers = { "content-type": /\.ya?ml$/i.test(file.name) ? "application/yaml" : "application/json" };
    try {
      const { mocks, warnings = [] } = await api.send<Imported>(
        "POST",
        `/import${format && `?format=${format}`}`,
        file,
        { headers },
      );
      const shown = warnings
        .slice(0, MAX_WARNINGS_SHOWN)
        .map(({ message, pointer }) => ["miss", located(message, pointer)] as const);
      const rest = warnings.length > shown.length ? `; here are the first ${shown.length}` : "";
      const note = warnings.length > 0 ? `, with ${plural(warnings.length, "warning")}${rest}` : "";
      return [["ok", `${file.name}: added ${plural(mocks.length, "mock")}${note}`], ...shown];
    } catch (error) {
      return [["error", `${file.name}: ${located(messageOf(error), pointerOf(error))}`]];
    }
  }

  function onPick({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const files = Array.from(input.files ?? []);
    // So that choosing the same file again, once it is mended, counts as a change.
    input.value = "";
    run(async () => {
      const all = [];
      for (const file of files) all.push(...(await notesOn(file)));
      vocabulary.forget();
      setNotes(all);
    });
  }

  return (
    <li class="import">
      <div class="grow">
        <b>Import</b>
        <p class="muted">Adds an export, mock files or another tool's stubs.</p>
      </div>
      <select aria-label="Format to import" value={format} onChange={(event) => setFormat(event.currentTarget.value)}>
        {Object.entries(FORMATS).map(([value, label]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
      <Button isBusy={isBusy} onClick={() => picker.current?.click()}>
        Choose files
      </Button>
      <input ref={picker} type="file" multiple hidden onChange={onPick} />
      {notes.map(([tone, text], index) => (
        <Notice key={index} tone={tone}>
          {text}
        </Notice>
      ))}
    </li>
  );
}
