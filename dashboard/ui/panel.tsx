import type { ComponentChildren, JSX } from "preact";
import { useShortcut } from "../state/hooks.js";
import { Button } from "./controls.js";
import { Name } from "./name.js";

interface PanelProps {
  label: string;
  title: ComponentChildren;
  /** Stays in sight below the body. */
  footer?: ComponentChildren;
  onClose(): void;
  children: ComponentChildren;
}

/** The detail beside a list, or in a narrow window in its place. */
export function Panel({ label, title, footer, onClose, children }: PanelProps): JSX.Element {
  function close(): void {
    onClose();
    requestAnimationFrame(() => document.querySelector<HTMLElement>(".list")?.focus());
  }
  useShortcut("Escape", close);
  return (
    <section class="card panel" aria-label={label}>
      <header class="bar">
        <h2>{title}</h2>
        <Button icon="close" look="quiet" label="Close" onClick={close} />
      </header>
      <div class="panel-body">{children}</div>
      {footer && <div class="panel-footer">{footer}</div>}
    </section>
  );
}

export function Section(props: { title: string; note?: string; children: ComponentChildren }): JSX.Element {
  return (
    <section class="section" aria-label={props.title}>
      <h3>
        {props.title} {props.note && <small>{props.note}</small>}
      </h3>
      {props.children}
    </section>
  );
}

/** Names beside values. A pair without a value is left out. */
export function Facts({ facts }: { facts: readonly (readonly [string, ComponentChildren])[] }): JSX.Element {
  return (
    <dl class="facts">
      {facts
        .filter(([, value]) => value !== undefined && value !== null)
        .map(([name, value], index) => (
          <div key={index}>
            <dt>
              <Name text={name} />
            </dt>
            <dd>{typeof value === "string" ? <Name text={value} /> : value}</dd>
          </div>
        ))}
    </dl>
  );
}
