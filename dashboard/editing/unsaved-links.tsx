import type { JSX } from "preact";
import { useCell } from "../state/cell.js";
import { linkTo, type View } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";

interface UnsavedProps {
  view: View;
  openId: string | undefined;
  labelOf(id: string, text: string): string;
}

/** The way back to a view's other drafts. */
export function UnsavedLinks({ view, openId, labelOf }: UnsavedProps): JSX.Element | null {
  const others = Object.entries(useCell(useWorkspace().drafts.all)).flatMap(([key, { text }]) => {
    const [own, id = ""] = key.split("/");
    return own === view && id !== openId ? { id, text } : [];
  });
  if (others.length === 0) return null;
  return (
    <div class="strip">
      Unsaved
      {others.map(({ id, text }) => (
        <a key={id} class="clip" href={linkTo(view, id)}>
          {labelOf(id, text)}
        </a>
      ))}
    </div>
  );
}
