import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { useAction } from "../state/hooks.js";
import { Button, Form } from "./controls.js";
import type { IconName } from "./icon.js";

interface DialogProps {
  title: string;
  /** Without one, it only has something to read. */
  action?: string;
  isDestructive?: boolean;
  onSubmit(): void;
  onClose(): void;
  children: ComponentChildren;
}

/** Open while it is mounted. The browser traps the focus, and gives it back. */
export function Dialog({ title, action, isDestructive, onSubmit, onClose, children }: DialogProps): JSX.Element {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    return () => dialog?.close();
  }, []);
  return (
    <dialog ref={ref} aria-label={title} onCancel={onClose}>
      <Form class="stack" onSubmit={onSubmit}>
        <h2>{title}</h2>
        {children}
        <div class="actions end">
          <Button onClick={onClose}>{action ? "Cancel" : "Close"}</Button>
          {action && <Button look={isDestructive ? "danger" : "primary"}>{action}</Button>}
        </div>
      </Form>
    </dialog>
  );
}

interface ConfirmProps {
  action: string;
  question: string;
  consequence: string;
  /** Shown in place of the action's name. */
  icon?: IconName;
  onConfirm(): Promise<unknown>;
}

/** A button for what cannot be undone. */
export function ConfirmButton({ action, question, consequence, icon, onConfirm }: ConfirmProps): JSX.Element {
  const [isAsking, setAsking] = useState(false);
  const [run, isBusy] = useAction();
  function confirm(): void {
    setAsking(false);
    run(onConfirm);
  }
  return (
    <>
      <Button icon={icon} look={icon && "quiet"} label={icon && action} isBusy={isBusy} onClick={() => setAsking(true)}>
        {!icon && action}
      </Button>
      {isAsking && (
        <Dialog title={question} action={action} isDestructive onSubmit={confirm} onClose={() => setAsking(false)}>
          <p class="muted">{consequence}</p>
        </Dialog>
      )}
    </>
  );
}
