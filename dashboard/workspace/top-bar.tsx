import type { ComponentChildren, JSX } from "preact";
import { Cell, useCell } from "../state/cell.js";
import { readStored, writeStored } from "../state/storage.js";
import { Button } from "../ui/controls.js";

type Theme = "light" | "dark";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = (): Theme => (systemIsDark.matches ? "dark" : "light");
const theme = new Cell<Theme>("light");

function applyTheme(next = readStored<Theme>("localStorage", "theme") ?? systemTheme()): void {
  document.documentElement.dataset.theme = next;
  theme.set(next);
}

/** Choosing what the system has is choosing to follow it again. */
function chooseTheme(next: Theme): void {
  writeStored("localStorage", "theme", next === systemTheme() ? undefined : next);
  applyTheme(next);
}

applyTheme();
systemIsDark.addEventListener("change", () => applyTheme());

export function TopBar({ children }: { children?: ComponentChildren }): JSX.Element {
  const other = useCell(theme) === "dark" ? "light" : "dark";
  return (
    <header class="top-bar">
      <a class="brand" href="#/" aria-label="Stubwire home">
        <img src="assets/icon.svg" alt="" width="26" height="26" />
        <span>Stubwire</span>
      </a>
      {children ?? <span class="grow" />}
      <a class="button quiet roomy" href="docs" target="_blank" rel="noreferrer">
        API
      </a>
      <Button
        icon={other === "dark" ? "moon" : "sun"}
        look="quiet"
        label={`Use the ${other} theme`}
        onClick={() => chooseTheme(other)}
      />
    </header>
  );
}
