import type { JSX } from "preact";

const MAX_NAME_LENGTH = 2000;

/** A long name, which may wrap between its parts. */
export function Name({ text }: { text: string }): JSX.Element {
  const parts = text.length > MAX_NAME_LENGTH ? [text] : text.split(/(?<=[./_])(?=\w)|(?<=[a-z]{4})(?=[A-Z])/);
  return <>{parts.flatMap((part, index) => (index === 0 ? part : [<wbr key={index} />, part]))}</>;
}
