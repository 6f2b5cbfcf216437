import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { messageOf, serverNow } from "../api/client.js";
import { toast } from "../ui/feedback.js";

export interface Loaded<T> {
  readonly value?: T;
  readonly error?: unknown;
  reload(): Promise<void>;
}

/** Loads again whenever `revision` changes, one load at a time, and keeps the last value meanwhile. */
export function useLoad<T>(load: () => Promise<T>, revision?: unknown): Loaded<T> {
  const [result, setResult] = useState<{ value?: T; error?: unknown }>({});
  const state = useRef<{ load: typeof load; isStale?: boolean; loading?: Promise<void> }>({ load }).current;
  state.load = load;

  async function loadUntilFresh(): Promise<void> {
    while (state.isStale) {
      state.isStale = false;
      await state.load().then(
        (value) => setResult({ value }),
        (error) => setResult(({ value }) => ({ value, error })),
      );
    }
    state.loading = undefined;
  }

  function reload(): Promise<void> {
    state.isStale = true;
    state.loading ??= loadUntilFresh();
    return state.loading;
  }

  useLayoutEffect(() => void reload(), [revision]);
  return { ...result, reload };
}

/** The server's time, renewed at this interval while the page is in view. */
export function useNow(intervalMs: number): number {
  const [now, setNow] = useState(serverNow);
  useEffect(() => {
    const timer = setInterval(() => document.hidden || setNow(serverNow()), intervalMs);
    return () => clearInterval(timer);
  }, [intervalMs]);
  return now;
}

/** The value, once it has stayed the same for a moment. */
export function useSettled<T>(value: T, delayMs = 250): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), delayMs);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

/** Runs one thing at a time for the user, and shows a failure as a toast unless told otherwise. */
export function useAction(
  onError: (error: unknown) => void = (error) => toast(messageOf(error), "error"),
): [run: (action: () => Promise<unknown>) => Promise<void>, isBusy: boolean] {
  const [isBusy, setBusy] = useState(false);
  async function run(action: () => Promise<unknown>): Promise<void> {
    if (isBusy) return;
    setBusy(true);
    await action().catch(onError);
    setBusy(false);
  }
  return [run, isBusy];
}

/** A key without modifiers, pressed outside fields and dialogs. */
export function useShortcut(key: string, action: () => void): void {
  const latest = useRef(action);
  latest.current = action;
  useLayoutEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      if (event.key !== key || event.ctrlKey || event.metaKey || event.altKey) return;
      if ((event.target as Element).closest("input:not([type=radio]), textarea, select, dialog, .editor")) return;
      event.preventDefault();
      latest.current();
    }
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, [key]);
}
