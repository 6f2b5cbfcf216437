// Where a cursor stands in JSON that is being typed, and so is seldom valid.
import { createScanner } from "jsonc-parser";

export type Path = readonly (string | number)[];

export interface Position {
  /** Of the value; for a key, of its object. */
  readonly path: Path;
  readonly role: "key" | "value";
  /** The word at the cursor, with its quotes. It may be empty. */
  readonly from: number;
  readonly to: number;
  /** Where the comma is missing that should come before. */
  readonly commaAt?: number;
}

interface Frame {
  step: string | number;
  next: "key" | "colon" | "value" | "comma";
}

const CLOSED_STRING = /^"(?:[^"\\]|\\.)*"$/;

function advance(frames: Frame[], token: string): void {
  const frame = frames.at(-1) ?? { step: "", next: "value" };
  const isList = typeof frame.step === "number";
  if (token === "}" || token === "]") frames.pop();
  else if (token === ":") frame.next = "value";
  else if (token === ",")
    Object.assign(frame, isList ? { step: Number(frame.step) + 1, next: "value" } : { next: "key" });
  else if (token === "{" || token === "[") {
    frame.next = "comma";
    frames.push(token === "{" ? { step: "", next: "key" } : { step: 0, next: "value" });
  } else if (isList || frame.next === "value") frame.next = "comma";
  else Object.assign(frame, { step: token.replace(/^"|"$/g, ""), next: "colon" });
}

/** Undefined between a key and its colon. */
export function positionAt(text: string, cursor: number): Position | undefined {
  const scanner = createScanner(text, true);
  const frames: Frame[] = [];
  let [from, to, lastEnd] = [cursor, cursor, 0];
  for (scanner.scan(); scanner.getTokenOffset() < cursor; scanner.scan()) {
    const start = scanner.getTokenOffset();
    const end = start + scanner.getTokenLength();
    const token = text.slice(start, end);
    const isClosed = CLOSED_STRING.test(token);
    if (!/^[{}[\]:,]$/.test(token) && (cursor < end || (cursor === end && !isClosed))) {
      // A string that is not closed runs to the end of its line.
      [from, to] = [start, token.startsWith('"') && !isClosed ? cursor : end];
      break;
    }
    advance(frames, token);
    lastEnd = end;
  }
  const frame = frames.at(-1);
  if (frame ? frame.next === "colon" : lastEnd > 0) return undefined;
  const path = frames.map(({ step }) => step);
  const commaAt = frame?.next === "comma" ? lastEnd : undefined;
  const isKey = typeof frame?.step === "string" && frame.next !== "value";
  return isKey
    ? { path: path.slice(0, -1), role: "key", from, to, commaAt }
    : { path, role: "value", from, to, commaAt };
}
