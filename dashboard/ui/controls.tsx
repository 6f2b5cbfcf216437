import type { ComponentChildren, JSX } from "preact";
import { useId, useRef } from "preact/hooks";
import { useShortcut } from "../state/hooks.js";
import { toast } from "./feedback.js";
import { Icon, type IconName } from "./icon.js";

interface ButtonProps {
  icon?: IconName;
  look?: "primary" | "quiet" | "danger" | "chip";
  /** The name of a button that shows only an icon. */
  label?: string;
  isBusy?: boolean;
  /** Without it, the button submits its form. */
  onClick?(): void;
  children?: ComponentChildren;
}

export function Button({ icon, look, label, isBusy, onClick, children }: ButtonProps): JSX.Element {
  return (
    <button
      type={onClick ? "button" : "submit"}
      class={`button ${look ?? ""} ${children ? "" : "square"}`}
      aria-label={label}
      title={label}
      // A disabled button would lose the focus.
      aria-disabled={isBusy}
      onClick={onClick}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

export function Form(props: { class?: string; onSubmit(): void; children: ComponentChildren }): JSX.Element {
  return (
    <form
      class={props.class}
      onSubmit={(event) => {
        event.preventDefault();
        props.onSubmit();
      }}
      onKeyDown={(event) => {
        if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
        event.preventDefault();
        event.currentTarget.requestSubmit();
      }}
    >
      {props.children}
    </form>
  );
}

interface ChoiceProps<T> {
  label: string;
  value: T;
  options: readonly (readonly [value: T, text: string])[];
  onChange(value: T): void;
}

/** Radio buttons that look like one control, and so have the arrow keys for free. */
export function Choice<T>({ label, value, options, onChange }: ChoiceProps<T>): JSX.Element {
  const name = useId();
  return (
    <div class="choice" role="radiogroup" aria-label={label}>
      {options.map(([option, text]) => (
        <label key={text}>
          <input type="radio" name={name} checked={option === value} onChange={() => onChange(option)} />
          {text}
        </label>
      ))}
    </div>
  );
}

export function Search(props: { label: string; value: string; onChange(value: string): void }): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  useShortcut("/", () => input.current?.select());
  return (
    <label class="search">
      <Icon name="search" />
      <input
        ref={input}
        type="search"
        aria-label={props.label}
        placeholder={props.label}
        value={props.value}
        onInput={(event) => props.onChange(event.currentTarget.value)}
      />
      {!props.value && <kbd>/</kbd>}
    </label>
  );
}

/** The Clipboard API is missing on plain HTTP, which is how a team's server is often reached. */
function copyByCommand(text: string): boolean {
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill);
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  return isCopied;
}

export function CopyButton({ what, text }: { what: string; text: string }): JSX.Element {
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      if (!copyByCommand(text)) return toast("The browser would not copy. Select the text instead", "error");
    }
    toast(`Copied ${what}`);
  }
  return <Button icon="copy" look="quiet" label={`Copy ${what}`} onClick={copy} />;
}

/** A method with its name stressed. Where room is short, the package gives way first. */
export function MethodName({ method }: { method: string }): JSX.Element {
  const cut = method.lastIndexOf("/") + 1;
  return (
    <span class="method" title={method}>
      <span class="clip-start">
        <bdi>{method.slice(1, cut)}</bdi>
      </span>
      <b>{method.slice(cut)}</b>
    </span>
  );
}
