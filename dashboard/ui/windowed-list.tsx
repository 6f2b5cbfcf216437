import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** From this width on, a row is one line of columns. */
const ROOMY_WIDTH = 600;
const SPARE_ROWS = 6;

interface ListProps<T> {
  label: string;
  rows: readonly T[];
  selectedId?: string;
  onSelect(id: string): void;
  /** Told the first row in view. */
  onView?(row: T): void;
  children(row: T): ComponentChildren;
}

/** A list of any length that has elements only for the rows in view. Arrows move, and Enter opens. */
export function WindowedList<T extends { id: string }>(props: ListProps<T>): JSX.Element {
  const { label, rows, selectedId, onSelect, onView, children } = props;
  const ref = useRef<HTMLDivElement>(null);
  const [view, setView] = useState({ top: 0, height: 0, isRoomy: true });
  const rowHeight = view.isRoomy ? 33 : 52;
  const [cursorId, setCursorId] = useState(selectedId);
  const previous = useRef(rows);
  const indexOf = (id: string | undefined): number => rows.findIndex((row) => row.id === id);
  const element = (): HTMLDivElement => ref.current as HTMLDivElement;
  const measure = (): void =>
    setView({
      top: element().scrollTop,
      height: element().clientHeight,
      isRoomy: element().offsetWidth >= ROOMY_WIDTH,
    });

  useLayoutEffect(() => {
    const observer = new ResizeObserver(measure);
    observer.observe(element());
    return () => observer.disconnect();
  }, []);

  // Rows that arrive above must not move what a user has scrolled to.
  useLayoutEffect(() => {
    const before = Math.floor(view.top / rowHeight);
    const after = view.top > 0 ? indexOf(previous.current[before]?.id) : -1;
    previous.current = rows;
    if (after >= 0 && after !== before) element().scrollTop += (after - before) * rowHeight;
    measure();
  }, [rows]);

  useLayoutEffect(() => {
    if (!selectedId) return;
    setCursorId(selectedId);
    reveal(indexOf(selectedId));
  }, [selectedId, rowHeight]);

  const firstInView = Math.floor(view.top / rowHeight);
  useLayoutEffect(() => rows[firstInView] && onView?.(rows[firstInView]), [rows, firstInView]);

  function reveal(index: number): void {
    const { scrollTop, clientHeight } = element();
    const top = index * rowHeight;
    if (index >= 0) element().scrollTop = Math.min(top, Math.max(scrollTop, top + rowHeight - clientHeight));
  }

  function onKeyDown(event: KeyboardEvent): void {
    const at = indexOf(cursorId);
    const page = Math.floor(view.height / rowHeight);
    const steps = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      Home: -Infinity,
      End: Infinity,
      Enter: 0,
    };
    const step = steps[event.key as keyof typeof steps];
    if (step === undefined) return;
    event.preventDefault();
    const index = Math.max(0, Math.min(rows.length - 1, at + step));
    const id = rows[index]?.id;
    setCursorId(id);
    reveal(index);
    if (id && (selectedId || event.key === "Enter")) onSelect(id);
  }

  const first = Math.max(0, firstInView - SPARE_ROWS);
  const shown = rows.slice(first, firstInView + Math.ceil(view.height / rowHeight) + SPARE_ROWS);
  return (
    <div
      ref={ref}
      class={`list ${view.isRoomy ? "roomy-rows" : ""}`}
      style={{ "--row-height": `${rowHeight}px` }}
      role="listbox"
      aria-label={label}
      aria-activedescendant={shown.some(({ id }) => id === cursorId) ? cursorId : undefined}
      tabIndex={0}
      onScroll={measure}
      onKeyDown={onKeyDown}
    >
      <div style={{ height: `${rows.length * rowHeight}px`, paddingTop: `${first * rowHeight}px` }}>
        {shown.map((row, index) => (
          // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the list has the focus and the keys
          <div
            key={row.id}
            id={row.id}
            class={`row ${row.id === cursorId ? "cursor" : ""}`}
            role="option"
            aria-selected={row.id === selectedId}
            aria-posinset={first + index + 1}
            aria-setsize={rows.length}
            onClick={() => onSelect(row.id)}
          >
            {children(row)}
          </div>
        ))}
      </div>
    </div>
  );
}
