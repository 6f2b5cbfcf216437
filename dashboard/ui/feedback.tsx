import type { ComponentChildren, JSX } from "preact";
import { Cell, useCell } from "../state/cell.js";
import { Icon, type IconName } from "./icon.js";
import { Name } from "./name.js";

export type Tone = "ok" | "error" | "miss" | "open" | "plain";

export function Badge({ tone = "plain", children }: { tone?: Tone; children: ComponentChildren }): JSX.Element {
  return <span class={`badge ${tone}`}>{children}</span>;
}

interface EmptyProps {
  icon: IconName;
  title: string;
  text: string;
  children?: ComponentChildren;
}

export function Empty({ icon, title, text, children }: EmptyProps): JSX.Element {
  return (
    <div class="empty">
      <span class="empty-icon">
        <Icon name={icon} />
      </span>
      <h2>{title}</h2>
      <p>{text}</p>
      {children && <div class="actions">{children}</div>}
    </div>
  );
}

export function Loading(): JSX.Element {
  return (
    <div class="loading" role="status" aria-label="Loading">
      <i />
      <i />
      <i />
    </div>
  );
}

export function Notice({ tone, children }: { tone: Tone; children: ComponentChildren }): JSX.Element {
  return (
    <p class={`notice ${tone}`} role={tone === "error" ? "alert" : undefined}>
      {typeof children === "string" ? <Name text={children} /> : children}
    </p>
  );
}

const shown = new Cell<{ text: string; tone: Tone } | undefined>(undefined);
let timer: number | undefined;

export function toast(text: string, tone: "ok" | "error" = "ok"): void {
  shown.set({ text, tone });
  clearTimeout(timer);
  timer = setTimeout(() => shown.set(undefined), tone === "ok" ? 2500 : 10_000);
}

export function Toasts(): JSX.Element {
  const current = useCell(shown);
  return (
    <div class="toasts" aria-live="polite">
      {current && (
        <p class="toast">
          <Icon name={current.tone === "ok" ? "check" : "alert"} />
          {current.text}
        </p>
      )}
    </div>
  );
}
