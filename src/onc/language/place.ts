import { StubwireError } from "../../base/errors.js";

export interface Place {
  /** What messages call the file. */
  readonly label: string;
  readonly line: number;
  readonly column: number;
}

export interface Token extends Place {
  readonly text: string;
}

export const describeAt = ({ label, line, column }: Place, message: string): string =>
  `${label}:${line}:${column}: ${message}.`;

export function problemAt(place: Place, message: string): StubwireError {
  return new StubwireError("invalid_schema", describeAt(place, message));
}
