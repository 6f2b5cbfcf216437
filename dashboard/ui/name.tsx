import type { JSX } from "preact";

/** Each part is a node, so longer text stays whole. */
const MAX_LENGTH = 2000;
/** A longer part may not fit a narrow column, and so may wrap at its capitals too. */
const MAX_PART_LENGTH = 24;

function partsOf(text: string): string[] {
  if (text.length > MAX_LENGTH) return [text];
  const parts = text.split(/(?<=[./_])(?=\w)/);
  const isLong = (part: string): boolean => part.split(/\W/).some((word) => word.length > MAX_PART_LENGTH);
  return parts.flatMap((part) => (isLong(part) ? part.split(/(?<=[a-z])(?=[A-Z])/) : part));
}

/** Text with long names, which may wrap between their parts. */
export function Name({ text }: { text: string }): JSX.Element {
  return <>{partsOf(text).flatMap((part, index) => (index === 0 ? part : [<wbr key={index} />, part]))}</>;
}
