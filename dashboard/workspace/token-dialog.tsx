import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { tokenQuestion } from "../api/token.js";
import { useCell } from "../state/cell.js";
import { Dialog } from "../ui/dialog.js";
import { Notice } from "../ui/feedback.js";

export function TokenDialog(): JSX.Element | null {
  const question = useCell(tokenQuestion);
  const input = useRef<HTMLInputElement>(null);
  if (!question) return null;
  return (
    <Dialog
      title="This needs the admin token"
      action="Continue"
      onSubmit={() => question.answer(input.current?.value.trim())}
      onClose={() => question.answer()}
    >
      <p class="muted">
        It is the server's <code>--admin-token</code>. This tab keeps it until you close it.
      </p>
      <label class="field">
        Admin token
        <input
          ref={input}
          type="password"
          required
          pattern="[ -~]+"
          autocomplete="off"
          aria-invalid={question.wasRefused}
        />
      </label>
      {question.wasRefused && <Notice tone="error">The server refused that token.</Notice>}
    </Dialog>
  );
}
