// Edits `.proto` text for the compiler. Lines and columns stay where they are, so that its errors point at the original.
import type { OptionGroup, Outline, Reference, Span } from "../imports/outline.js";

interface Edit extends Span {
  /** Padded to the span's length. Without it, the span becomes white space. */
  readonly text?: string;
}

/**
 * `names` has a new name for each import, in order, or undefined to drop it. An option is dropped if `isLost` holds for
 * its references.
 */
export function rewrite(
  source: string,
  { imports, optionGroups }: Outline,
  names: readonly (string | undefined)[],
  isLost: (references: readonly Reference[]) => boolean,
): string {
  const edits: Edit[] = [
    ...imports.map((statement, index) => {
      const name = names[index];
      return name === undefined ? statement : { ...statement.literal, text: `"${name}"` };
    }),
    ...optionGroups.flatMap((group) => optionEdits(group, isLost)),
  ];
  let result = "";
  let copied = 0;
  for (const { start, end, text = "" } of edits.sort((left, right) => left.start - right.start)) {
    const blank = source.slice(start, end).replace(/[^\n\t]/g, " ");
    result += source.slice(copied, start) + text + blank.slice(text.length);
    copied = end;
  }
  return result + source.slice(copied);
}

function optionEdits(group: OptionGroup, isLost: (references: readonly Reference[]) => boolean): Edit[] {
  const kept = new Set(group.entries.filter(({ references }) => !isLost(references)));
  if (kept.size === group.entries.length) return [];
  if (kept.size === 0) return [group];
  const last = [...kept].at(-1);
  return group.entries.flatMap((entry) => {
    const comma = entry.comma === undefined ? [] : [{ start: entry.comma, end: entry.comma + 1 }];
    if (!kept.has(entry)) return [entry, ...comma];
    return entry === last ? comma : [];
  });
}
