import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useShortcut } from "../state/hooks.js";
import { VIEWS } from "../state/route.js";
import { Button } from "../ui/controls.js";
import { Dialog } from "../ui/dialog.js";

const SHORTCUTS = [
  [`1–${VIEWS.length}`, "Open that view"],
  ["/", "Search or filter"],
  ["↑ ↓ Enter", "Move through a list, and open a row"],
  ["Esc", "Close a dialog or a detail"],
  ["n", "Start a new mock or record"],
  ["p", "Pause and resume the calls"],
  ["Ctrl Space", "Suggest keys, fields and values"],
  ["Ctrl Shift [", "Fold an object; ] unfolds it"],
  ["Ctrl Enter", "Save, or send a call"],
  ["?", "Show this list"],
] as const;

export function Shortcuts(): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  useShortcut("?", () => setOpen(true));
  return (
    <span class="roomy-only">
      <Button look="quiet" label="Keyboard shortcuts (?)" onClick={() => setOpen(true)}>
        ?
      </Button>
      {isOpen && (
        <Dialog title="Keyboard shortcuts" onSubmit={close} onClose={close}>
          <dl class="shortcuts">
            {SHORTCUTS.map(([keys, meaning]) => (
              <div key={keys}>
                <dt>
                  {keys.split(" ").map((key) => (
                    <kbd key={key}>{key}</kbd>
                  ))}
                </dt>
                <dd>{meaning}</dd>
              </div>
            ))}
          </dl>
        </Dialog>
      )}
    </span>
  );
}
